"""Tables of AIS reports, as authorities publish them and spreadsheets save them."""
