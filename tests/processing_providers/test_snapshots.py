import threading

from qgis import core

from quakeline.engine.base.feedback import Feedback
from quakeline.processing_providers import main_thread
from quakeline.processing_providers.reader import Reader
from support import layer, line


def study():
    project, context = core.QgsProject(), core.QgsProcessingContext()
    context.setProject(project)
    pipes = layer([line((0, y), (100, y)) for y in range(4)], mm=[100, 200, 300, 400])
    return project, context, project.addMapLayer(pipes)


def test_a_run_reads_the_edits_and_the_selection_of_its_start():
    project, context, pipes = study()
    pipes.startEditing()
    pipes.changeAttributeValue(2, 0, 250)
    pipes.selectByIds([4, 2, 3])
    given = {"PIPES": core.QgsProcessingFeatureSourceDefinition(pipes.id(), True, 2)}
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById("quakeline:pipedamage")
    reader = Reader(algorithm, algorithm.job.parameters, given, context)
    pipes.rollBack()
    project.removeAllMapLayers()
    assert reader.read(Feedback())["PIPES"].column("mm") == [250, 300]


def test_only_the_layers_of_the_project_are_touched_on_its_thread():
    _project, context, pipes = study()
    threads = []

    def step(*values):
        threads.extend(main_thread.on_thread_of(v, context, threading.get_ident) for v in values)
        main_thread.on_thread_of_project(context, lambda: threads.append(threading.get_ident()))

    model = threading.Thread(target=step, args=(pipes.id(), "elsewhere.gpkg"))
    model.start()
    while model.is_alive():
        core.QgsApplication.processEvents()
        model.join(0.005)
    assert threads == [threading.get_ident(), model.ident, threading.get_ident()]
