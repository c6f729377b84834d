"""Polynomial solutions of one equation (Anderson, Bonnet, Faria and Perez-Arancibia, 2023)."""
