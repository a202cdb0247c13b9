"""Formats that declare their vertices and edges."""
