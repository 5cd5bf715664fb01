"""Rewrites the outputs and pictures of the manual's pages."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from docs.make.pages import NEEDS_DECK, all_pages, with_outputs
from docs.make.pictures import store_pictures


def main() -> None:
    parser = ArgumentParser("python -m docs.make", description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="by default all")
    parser.add_argument("--deck", type=Path, help="the DESSEM deck for the operator's day")
    arguments = parser.parse_args()
    for page in map(Path.resolve, arguments.pages or all_pages()):
        if NEEDS_DECK in page.read_text(encoding="utf-8") and not arguments.deck:
            print(f"{page.name}: left as it is, since it needs --deck")
        else:
            renew(page, arguments.deck)
            print(f"{page.name}: done")


def renew(page: Path, deck: Path | None) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        if deck:
            (folder / "deck").symlink_to(deck.resolve())
        page.write_text(with_outputs(page, folder), encoding="utf-8")
        store_pictures(page, folder)


if __name__ == "__main__":
    main()
