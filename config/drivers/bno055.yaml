# Three Bosch BNO055, with the bno055 driver. This file is for the drivers, not for our nodes.
#
# Use imu_raw. The driver's other topic, imu, has gravity removed. imu_raw has no orientation and
# does not flag that; our nodes see that it is constant, and set it aside.
#
#   for sensor in pelvis left_shank right_shank; do
#     ros2 run bno055 bno055 --ros-args --params-file bno055.yaml -r __node:=bno055_$sensor &
#   done
#   ros2 launch ckf_gait_ros gait.launch.py height:=1.72 pelvis_topic:=/bno055/pelvis/imu_raw \
#     left_topic:=/bno055/left_shank/imu_raw right_topic:=/bno055/right_shank/imu_raw
#
# The driver leaves the accelerometer at ±4 g, which a hard heel strike can exceed.
/**:
  ros__parameters:
    connection_type: uart  # or i2c, with i2c_bus and i2c_addr; one bus takes only two sensors
    uart_baudrate: 115200
    data_query_frequency: 100  # the default, 10 Hz, is too slow; check the rate that you get
    operation_mode: 8  # fusion without the magnetometer, which motors disturb
    placement_axis_remap: P1  # the chip's own axes; the calibration finds the mounting

# Use the names in /dev/serial/by-id/: the ttyUSB numbers can change, and swap left with right.
bno055_pelvis:
  ros__parameters:
    uart_port: /dev/serial/by-id/PELVIS
    ros_topic_prefix: bno055/pelvis/
    frame_id: imu_pelvis
bno055_left_shank:
  ros__parameters:
    uart_port: /dev/serial/by-id/LEFT_SHANK
    ros_topic_prefix: bno055/left_shank/
    frame_id: imu_left_shank
bno055_right_shank:
  ros__parameters:
    uart_port: /dev/serial/by-id/RIGHT_SHANK
    ros_topic_prefix: bno055/right_shank/
    frame_id: imu_right_shank
