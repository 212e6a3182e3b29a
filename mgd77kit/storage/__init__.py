"""Files: reading them however they were saved, writing them safely, and finding cruises."""
