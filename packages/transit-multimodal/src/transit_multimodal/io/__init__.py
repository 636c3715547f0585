"""Readers and writers of studies, plans, results and feeds."""
