"""The mathematics. Units: packages, log10 spores per package ("level"), $/cwt, $/day and days."""
