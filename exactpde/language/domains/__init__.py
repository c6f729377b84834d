"""Domains: their faces, and the normals that point out of them."""
