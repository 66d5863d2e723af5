"""One class for each measurement. `_stages.py` lists them in order."""
