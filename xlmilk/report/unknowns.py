"""What no plan can know, for Start and the result sheets to say alike."""

UNKNOWNS = (
    (
        "How farms respond to premiums is an assumption that no study has tested. Penalties raise money, but"
        " move no farm."
    ),
    (
        "Two technologies are assumed to add their log reductions, and Cornell's later model credits"
        " microfiltration with less."
    ),
    (
        "What a filter or a bactofuge buys is an extrapolation from packages held at 6 C. On pilot-scale"
        " microfiltered milk, the growth model missed in both directions."
    ),
)
