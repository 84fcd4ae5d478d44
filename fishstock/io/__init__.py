"""Tables, project files, saved results and the bundled data sets."""

from fishstock.io.conversion import convert
from fishstock.io.datasets import list_datasets
from fishstock.io.project import Project, load_project, save_project
from fishstock.io.results import load_result

__all__ = ["Project", "convert", "list_datasets", "load_project", "load_result", "save_project"]
