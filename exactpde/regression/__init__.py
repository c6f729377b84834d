"""Checking folders of certificates, and comparing problems with their stored answers."""
