<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="intersim" is_default_profile="true">
    <rtps>
      <builtin>
        <!-- Processes that start together can miss each other's first announcements. Fast DDS would
             repeat them only after 3 s, which the start of a run would have to wait for. -->
        <discovery_config>
          <leaseAnnouncement>
            <sec>0</sec>
            <nanosec>300000000</nanosec>
          </leaseAnnouncement>
        </discovery_config>
        <!-- A domain has ports for 120 processes. Others stop looking after 100, so the rest are
             free for us. Beyond them lies the next domain, which Fast DDS 2 would join. -->
        <mutation_tries>119</mutation_tries>
      </builtin>
      <!-- Fast DDS 3 would ask a peer about each type that is new to it, and ask only once. Without
           an answer, the endpoints of that type that it has seen so far never match. -->
      <propertiesPolicy>
        <properties>
          <property>
            <name>fastdds.type_propagation</name>
            <value>registration_only</value>
          </property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
</profiles>
