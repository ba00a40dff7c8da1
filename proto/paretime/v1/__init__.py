"""The protobuf messages: Paretime's one public data model."""

from paretime.v1._errors import Fault as Fault
from paretime.v1._errors import InvalidInputError as InvalidInputError
from paretime.v1._errors import ParetimeError as ParetimeError
from paretime.v1.calendar_pb2 import *  # noqa: F403
from paretime.v1.decisions_pb2 import *  # noqa: F403
from paretime.v1.explanation_pb2 import *  # noqa: F403
from paretime.v1.files_pb2 import *  # noqa: F403
from paretime.v1.jobs_pb2 import *  # noqa: F403
from paretime.v1.parameters_pb2 import *  # noqa: F403
from paretime.v1.project_pb2 import *  # noqa: F403
from paretime.v1.schedule_pb2 import *  # noqa: F403
from paretime.v1.scheduler_pb2 import *  # noqa: F403
from paretime.v1.simulation_pb2 import *  # noqa: F403
from paretime.v1.solve_pb2 import *  # noqa: F403
from paretime.v1.task_pb2 import *  # noqa: F403
from paretime.v1.uncertainty_pb2 import *  # noqa: F403
