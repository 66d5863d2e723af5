# The state of both feet. Foot switches need fill only the stamp and the two on_ground fields.
std_msgs/Header header
bool left_on_ground
bool right_on_ground
bool has_stillness  # false: the estimator finds stillness itself, and ignores the next two fields
bool left_still     # the ankle is at rest, enough for a zero-velocity update
bool right_still
builtin_interfaces/Time left_changed   # when on_ground last changed; 0 where unknown
builtin_interfaces/Time right_changed
