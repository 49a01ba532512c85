"""A plant behind `desaltwin run`, and the ways in which the tests find things on a page."""

from contextlib import closing
from urllib.parse import quote

from playwright.sync_api import expect

from ingest.stores.store import wall_clock
from service.api.tokens import Tokens
from service.site import Site
from tests.service.harness import Command, send
from tests.support.servers import free_port

DESKTOP, TABLET = {"width": 1440, "height": 900}, {"width": 768, "height": 1024}
PHONE = {"width": 390, "height": 844}


class Service(Command):
    """It has the same address when it is entered again. Ana is an operator, and Vic a viewer."""

    def __init__(self, plant_file):
        listen = f"127.0.0.1:{free_port()}"
        super().__init__(plant_file.with_name("log"), "run", plant_file, "--listen", listen)
        site = Site.load(plant_file)
        self.plant = site.plant
        with closing(Tokens(site.directory.tokens)) as tokens:
            self.operator = tokens.create("ana", "operator", wall_clock())
            self.viewer = tokens.create("vic", "viewer", wall_clock())

    def publish(self, payloads):
        send(self.printed(r"Publish:  (\S+)"), payloads)

    def alarm(self, cause):
        return next(alarm for alarm in self.get("alarms") if alarm["cause"] == cause)


def visit(page, section, name=""):
    page.goto(f"/#/{section}/{quote(name, safe='')}")
    expect(page.get_by_role("heading", level=1)).to_be_visible()


def panel(page, title):
    return page.get_by_role("region", name=title, exact=True)


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def row(page, title):
    return page.get_by_role("listitem").filter(has=page.get_by_role("heading", name=title))


def answer(page, confirm, **fields):
    """Fill in the open dialog by its labels, and send it."""
    dialog = page.get_by_role("dialog")
    for label, value in fields.items():
        dialog.get_by_label(label).fill(value)
    button(dialog, confirm).click()


def refreshed(page):
    """Have the page fetch and draw itself, as it does every few seconds."""
    page.evaluate("import('./core/live.js').then((live) => live.changed())")
