from pag_equiv.adapters.views.flags import with_flags


def test_cures_become_flags():
    message = (
        "The graph's kind is odd. Pass kind='mixed', drop= or drop_incomplete=True; or use "
        "repair()."
    )
    assert with_flags(message, "truth-") == (
        "The graph's kind is odd. Pass --truth-kind mixed, --drop or --drop-incomplete; or use "
        "'pag-equiv repair'."
    )


def test_names_stay_as_they_are():
    names = """The nodes 'a test=, b' and "repair()" aren't the graph's."""
    assert with_flags(f"{names} Pass test='gsq'.") == f"{names} Pass --test gsq."
