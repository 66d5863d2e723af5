# Three IMUs on a ros2_control robot. Add this to the controller manager's parameter file.
#
#   ros2 run controller_manager spawner pelvis_imu left_shank_imu right_shank_imu
#   ros2 launch ckf_gait_ros gait.launch.py height:=1.72 pelvis_topic:=/pelvis_imu/imu \
#     left_topic:=/left_shank_imu/imu right_topic:=/right_shank_imu/imu
#
# A broadcaster publishes on every update, with the loop's time, whether or not the sensor has a
# new reading. So its update_rate is the sensor's rate, which should divide the manager's.
controller_manager:
  ros__parameters:
    pelvis_imu:
      type: imu_sensor_broadcaster/IMUSensorBroadcaster
    left_shank_imu:
      type: imu_sensor_broadcaster/IMUSensorBroadcaster
    right_shank_imu:
      type: imu_sensor_broadcaster/IMUSensorBroadcaster

# sensor_name is that of the <sensor> in the robot's URDF. It must have all ten state interfaces.
# If the orientation is not measured, add static_covariance_orientation with -1.0 as the first of
# its nine numbers.
pelvis_imu:
  ros__parameters:
    sensor_name: pelvis_imu
    frame_id: imu_pelvis
    update_rate: 100
left_shank_imu:
  ros__parameters:
    sensor_name: left_shank_imu
    frame_id: imu_left_shank
    update_rate: 100
right_shank_imu:
  ros__parameters:
    sensor_name: right_shank_imu
    frame_id: imu_right_shank
    update_rate: 100
