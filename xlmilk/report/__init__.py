"""Result sheets, described as cells and charts that either host can draw."""
