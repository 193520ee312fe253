"""Paid work: asking the user, submitting jobs, fetching their counts, and keeping the bill.

`buying.py` is the entry. A free simulation calls nothing in this folder.
"""
