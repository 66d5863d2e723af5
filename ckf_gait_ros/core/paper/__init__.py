"""The method of Sy et al., IEEE TBME, doi 10.1109/TBME.2020.3026464. Start at `filter`."""
