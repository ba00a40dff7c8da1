"""Beam search through time, which packs the scarce resources period by period."""
