"""Quality of service. docs/topics.md says which topic has which.

Publishers are reliable, so that any subscriber matches. Our subscribers are best-effort, so that
any publisher matches, and so that a lost packet never holds up newer ones: the world asks again
for whatever it misses, and sooner than DDS would.
"""

from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

BURST = 1000  # a new phase plan can make every vehicle plan in one tick

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LATEST_OUT = QoSProfile(depth=1)
LATEST_IN = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
QUEUE_OUT = QoSProfile(depth=BURST)
QUEUE_IN = QoSProfile(depth=BURST, reliability=ReliabilityPolicy.BEST_EFFORT)
ROSOUT = QoSProfile(  # as every ROS node has it
    depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL, lifespan=Duration(seconds=10)
)
