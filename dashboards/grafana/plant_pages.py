"""All the dashboards of a plant."""

from typing import Any

from dashboards.grafana import sheets
from dashboards.grafana.asset_pages import kind_page
from dashboards.grafana.log_pages import advice_page, alarms_page
from dashboards.grafana.overview_page import overview_page
from dashboards.grafana.page import Subject
from dashboards.grafana.quality_page import quality_page
from dashboards.grafana.rotor_page import advisor_pages
from dashboards.grafana.trains_page import trains_pages


def dashboards(plant: Subject) -> dict[str, dict[str, Any]]:
    """Each dashboard's JSON, by a short name."""
    pages = {"overview": overview_page(plant)}
    pages |= {name: kind_page(plant, alike) for name, alike in plant.kinds.items()}
    pages |= trains_pages(plant) | advisor_pages(plant)
    pages |= {"alarms": alarms_page(plant), "advice": advice_page(plant)}
    pages[sheets.QUALITY_PAGE] = quality_page(plant)
    return {name: page.build() for name, page in pages.items()}
