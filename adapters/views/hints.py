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
    if choice := result.choice:
        if choice.fit and choice.fit.is_bad and not result.settings.refine:
            # A folder refuses other settings.
            yield "for a graph that fits better, add --refine" + " and another --out" * bool(saved)
        if saved:
            yield f"for the effect of X on Y: pag-equiv adjust {_typed(saved)} X Y"
    yield from for_page(saved, report)
