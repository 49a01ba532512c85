"""The monthly report: what it holds, and its forms as JSON, text, a page and a workbook."""
