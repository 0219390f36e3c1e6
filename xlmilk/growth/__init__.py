"""The growth model behind the shelf lives: Buehler et al. 2018, doi:10.3168/jds.2018-14501."""
