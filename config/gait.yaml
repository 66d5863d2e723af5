# Every parameter, with its default. Copy this file, keep what you change, and pass the copy as
# config:=FILE to ros2 launch, or as --config FILE to ckf-gait. One file serves all the nodes.
# Written by `make config` from ckf_gait_ros/core/parameters/.
/**:
  ros__parameters:
    # The filter that estimates the pose. One of: coupled, paper.
    estimator: "coupled"
    # The step detector: swing follows impaired gait; variance is the paper's. One of: swing,
    # variance.
    step_detector: "swing"
    # A saved calibration to start from; empty calibrates from standing and a few steps.
    calibration_file: ""

    # The wearer's size.
    body:
      # The wearer's height; 0 takes the calibration's, or else 1.72 m. 0, or from 0.8 to 2.5 m.
      height_m: 0.0
      # Between the hip joint centres; 0 takes it from the height. 0, or from 0.05 to 0.4 m.
      hip_width_m: 0.0
      # Left hip to knee; 0 takes it from the height. 0, or from 0.15 to 0.7 m.
      left_thigh_m: 0.0
      # Right hip to knee; 0 takes it from the height. 0, or from 0.15 to 0.7 m.
      right_thigh_m: 0.0
      # Left knee to ankle; 0 takes it from the height. 0, or from 0.15 to 0.7 m.
      left_shank_m: 0.0
      # Right knee to ankle; 0 takes it from the height. 0, or from 0.15 to 0.7 m.
      right_shank_m: 0.0

    # What only the ROS nodes use.
    node:
      # Put before every TF frame and joint name; give each wearer their own.
      frame_prefix: "human_"
      # A result whose samples were held up for longer is not valid. From 0.01 to 10 s.
      max_age_s: 0.1
      # Samples that were held up for longer are dropped, to catch up. From 0.01 to 10 s.
      max_backlog_s: 0.5
      # Take gait/foot_contacts from another node, such as foot switches.
      external_contacts: false
      # After this long without gait/foot_contacts, the estimator detects contacts itself. From 0.02
      # to 10 s.
      contacts_timeout_s: 0.5
      # Where gait/save_calibration writes; empty takes calibration_file, or else a new file in
      # ~/.ros/ckf_gait.
      save_calibration_file: ""
      # Use rclpy's faster EventsExecutor, in the distributions that have it.
      events_executor: true

    # Aligning and screening the three streams.
    sync:
      # The longest gap in a stream that is bridged. From 0.03 to 1 s.
      max_gap_s: 0.1
      # How much later than the others a stream may arrive; from twice this, its clock is taken to
      # be offset, and between the two it is refused. From 0.01 to 10 s.
      max_latency_s: 0.09
      # auto corrects missing, offset and drifting stamps; header trusts them; receive uses the
      # times of arrival. One of: auto, header, receive.
      stamps: "auto"
      # Whose time a stamp is, where several samples share it. One of: last, first.
      burst_stamp: "last"
      # auto keeps the drivers' orientations where they fit the other readings; ned first turns them
      # from north-east-down; ignore drops them. One of: auto, ned, ignore.
      orientation: "auto"
      # Multiplies the pelvis's acceleration: 9.81 for g, negative to invert; 0 detects it. From
      # -1000 to 1000.
      pelvis_acc_scale: 0.0
      # Multiplies the pelvis's rate: 0.0174533 for deg/s, negative to invert; 0 detects it. From
      # -1000 to 1000.
      pelvis_gyr_scale: 0.0
      # Put gravity back into the pelvis's acceleration, by its orientation.
      pelvis_add_gravity: false
      # Added to the pelvis's stamps. From -4e+09 to 4e+09 s.
      pelvis_time_offset_s: 0.0
      # Multiplies the left shank's acceleration: 9.81 for g, negative to invert; 0 detects it. From
      # -1000 to 1000.
      left_shank_acc_scale: 0.0
      # Multiplies the left shank's rate: 0.0174533 for deg/s, negative to invert; 0 detects it.
      # From -1000 to 1000.
      left_shank_gyr_scale: 0.0
      # Put gravity back into the left shank's acceleration, by its orientation.
      left_shank_add_gravity: false
      # Added to the left shank's stamps. From -4e+09 to 4e+09 s.
      left_shank_time_offset_s: 0.0
      # Multiplies the right shank's acceleration: 9.81 for g, negative to invert; 0 detects it.
      # From -1000 to 1000.
      right_shank_acc_scale: 0.0
      # Multiplies the right shank's rate: 0.0174533 for deg/s, negative to invert; 0 detects it.
      # From -1000 to 1000.
      right_shank_gyr_scale: 0.0
      # Put gravity back into the right shank's acceleration, by its orientation.
      right_shank_add_gravity: false
      # Added to the right shank's stamps. From -4e+09 to 4e+09 s.
      right_shank_time_offset_s: 0.0

    # Detecting initial contact and toe-off.
    steps:
      # The ankle speed that starts a step; lower finds weaker steps, and more false ones. From 0.05
      # to 1 m/s.
      lift_speed_m_s: 0.2
      # The shortest swing. From 0.02 to 1 s.
      min_swing_s: 0.1
      # The longest swing; a foot then counts as on the ground. From 0.5 to 10 s.
      max_swing_s: 2.0
      # The shortest stance. From 0.05 to 1 s.
      min_stance_s: 0.25

    # A false stillness in swing does far more harm than a missed one, so raise these with care.
    stillness:
      # The greatest free acceleration of a still shank sensor. From 0.1 to 10 m/s².
      max_acc_m_s2: 2.0
      # The fastest turn of a still shank. From 0.1 to 10 rad/s.
      max_rate_rad_s: 2.5
      # The speed that a planted shank sensor may gather and remain still. From 0.02 to 5 m/s.
      max_speed_m_s: 0.125
      # The time constant that smooths the acceleration. From 0 to 0.5 s.
      smoothing_s: 0.03

    # Measurement deviations are for one sample at 100 Hz; the filter scales them to the rate.
    coupled:
      # How far a quiet sensor's velocity drifts in one second. From 0.001 to 1 m/s.
      velocity_noise_m_s: 0.012
      # How far a quiet sensor's orientation drifts in one second. From 1e-05 to 0.1 rad.
      angle_noise_rad: 0.0015
      # How fast a still ankle may yet move. From 0.001 to 1 m/s.
      still_ankle_stddev_m_s: 0.05
      # Slack in the length of an upright thigh. From 0.001 to 0.2 m.
      thigh_stddev_m: 0.008
      # How far the hip may lie out of the knee's plane. From 0.001 to 1 m.
      hinge_stddev_m: 0.1
      # The soft end of knee extension; lower it for a knee that bends backwards. From -0.5 to 0.5
      # rad.
      knee_min_rad: -0.035
      # How far the sensors' own filters lag; the pose is carried forward by this. From 0 to 0.05 s.
      sensor_delay_s: 0.008
      # Not valid while a flexion angle is less certain than this. From 0.02 to 1 rad.
      max_stddev_rad: 0.2
      # Valid before the first step if the wearer rests in the calibrated standing pose; turn off
      # for a wearer who may sit with an upright pelvis.
      trust_standing_start: true

    # The constants of the paper's filter and step detector.
    paper:
      # Of each position and velocity at the start, P0. From 1e-08 to 1e+06 m² or m²/s².
      initial_variance: 0.5
      # Process noise, σ²acc. From 1e-06 to 1e+06 m²/s⁴.
      acc_variance_m2_s4: 100.0
      # Of the pelvis lying midway between the ankles. From 1e-08 to 1e+06 m².
      pelvis_xy_variance_m2: 100.0
      # Of the pelvis staying at its standing height. From 1e-08 to 1e+06 m².
      pelvis_z_variance_m2: 0.1
      # Of an ankle in contact being at rest. From 1e-08 to 1e+06 m²/s².
      zero_velocity_variance_m2_s2: 0.01
      # Of an ankle in contact being at floor level. From 1e-08 to 1e+06 m².
      floor_variance_m2: 0.0001
      # Of the covariance limiter, σ²lim; the authors' stored runs use 1e4. From 1e-08 to 1e+06 m².
      limiter_variance_m2: 100.0
      # The least left knee flexion, α_min. From -20 to 45 °.
      left_knee_min_deg: 0.0
      # The least right knee flexion, α_min. From -20 to 45 °.
      right_knee_min_deg: 0.0
      # The most knee flexion, α_max; the authors' stored runs use 160. From 50 to 180 °.
      knee_max_deg: 180.0
      # The share of S that softens the constraints in the first round. From 1e-06 to 10.
      constraint_weakening: 0.1
      # The softening falls by e to this power each round. From 0 to 10.
      constraint_decay: 1.0
      # The rounds stop once each constraint is this much tighter than its states. From 1 to 1e+08.
      constraint_stop_ratio: 100.0
      # A constraint with less variance than this counts as met. From 1e-14 to 0.01 m².
      constraint_stop_variance_m2: 1.0e-10
      # The most rounds in one step; about three are usual. From 1 to 500.
      constraint_max_rounds: 20
      # The trailing window of the variance step detector. From 0.05 to 1 s.
      contact_window_s: 0.25
      # A foot is in contact below this variance of acceleration. From 0.001 to 100 m²/s⁴.
      contact_variance_m2_s4: 1.0
      # Toe-off is reported at this many times the contact variance. From 1 to 100.
      toe_off_ratio: 4.0
      # How slowly VQF's tilt follows the accelerometer. From 0.5 to 30 s.
      tilt_time_s: 3.0
      # How slowly each shank's heading is drawn to the pelvis's. From 0.5 to 3600 s.
      heading_time_s: 5.0
      # The time constant of the low-pass on joint rates. From 0 to 0.5 s.
      rate_smoothing_s: 0.03
      # Not valid after this long with no contact of one foot, or half as long of both. From 0.5 to
      # 3600 s.
      max_contact_gap_s: 2.5
      # Not valid once an ankle gains or loses this height in a stride. From 0.02 to 100 m.
      max_climb_m: 0.25
      # Not valid once the pelvis sinks or rises this far in about a second. From 0.02 to 100 m.
      max_pelvis_drop_m: 0.1
      # Not valid once both planted shanks lean this far the same way. From 2 to 90 °.
      max_lean_deg: 10.0
      # Not valid once the pelvis stays tilted back this far. From 2 to 90 °.
      max_recline_deg: 17.0
