"""Readers of the field's usual file formats, one to a file. `signatures` chooses among them."""
