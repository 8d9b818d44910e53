<?xml version="1.0" encoding="UTF-8"?>
<!-- Processes that start together can miss each other's first announcements. Fast DDS would repeat
     them only after 3 s, which the start of a run would have to wait for. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="intersim" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <leaseAnnouncement>
            <sec>0</sec>
            <nanosec>300000000</nanosec>
          </leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
