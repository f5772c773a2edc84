"""The supertag-context model (Garrette, Dyer, Baldridge and Smith 2015)."""
