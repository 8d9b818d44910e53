<?xml version="1.0" encoding="UTF-8"?>
<!-- fastdds.xml, for ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST. There ROS announces a process to the
     first 32 ports of the domain. This transport announces it to all 120. -->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>whole_domain</transport_id>
      <type>UDPv4</type>
      <maxInitialPeersRange>120</maxInitialPeersRange>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="intersim" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>whole_domain</transport_id>
      </userTransports>
      <builtin>
        <discovery_config>
          <leaseAnnouncement>
            <sec>0</sec>
            <nanosec>300000000</nanosec>
          </leaseAnnouncement>
        </discovery_config>
        <mutation_tries>119</mutation_tries>
      </builtin>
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
