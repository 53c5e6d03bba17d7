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


def test_values_are_spelled_as_typed():
    for cure, typed in {
        "pass header=0 or header=None.": "pass --header 0 or --header none.",
        "give read_data na_values=[-99, 9.9]": "pass --na-values -99,9.9",
        "give read_data na_values={'header': [8, 9]}": 'pass --na-values "header=8,header=9"',
        "give read_data na_values={'a, $': [9]}": """pass --na-values '"a, $=9"'""",
        "Run with effort=4.": "Run with --effort 4.",
        "pass covariates=[...].": "pass --covariates.",
        "pass covariates=['site', 3].": "pass --covariates site,3.",
        "pass covariates=['blood type']": 'pass --covariates "blood type"',
        "state it with read_data's ordered=.": "state it with --ordered.",
        "Use data.dropna() or data.drop(columns=[...]).": "Use --drop-incomplete or --drop.",
    }.items():
        assert with_flags(cure) == with_flags(typed) == typed
