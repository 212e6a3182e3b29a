"""`sniff`: finding the errors in a cruise."""
