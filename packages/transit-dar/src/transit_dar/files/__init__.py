"""Read and write users' files safely: whole or not at all, and with clear errors."""

from transit_dar.files.csv_files import csv_text
from transit_dar.files.json_files import read_json
from transit_dar.files.writing import check_writable, write_atomically

__all__ = ["check_writable", "csv_text", "read_json", "write_atomically"]
