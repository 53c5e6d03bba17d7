"""What to run next."""

from collections.abc import Iterator

from pag_equiv.pipeline import Evaluation


def _typed(path: str) -> str:
    """Double quotes keep a name with spaces whole in Windows's shells too."""
    return f'"{path}"' if " " in path else path


def for_page(saved: str | None, report: str | None) -> Iterator[str]:
    if saved and not report:
        yield f"for a page to send on: pag-equiv report {_typed(saved)} -o report.html"


def after_evaluation(result: Evaluation, saved: str | None, report: str | None) -> Iterator[str]:
    choice = result.choice
    if not result.settings.refine and not result.obstacle_to_fit:
        is_bad = choice and choice.fit and choice.fit.is_bad
        aim = "a graph that fits better" if is_bad else "fewer wrong marks on linear data"
        # A folder refuses other settings.
        yield f"for {aim}, add --refine" + (" and another --out" if saved else "")
    if choice and saved:
        yield f"for the effect of X on Y: pag-equiv adjust {_typed(saved)} X Y"
    yield from for_page(saved, report)
