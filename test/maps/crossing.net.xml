<?xml version="1.0" encoding="UTF-8"?>
<!-- Made by netconvert 1.28: four legs, with a bend in the east and a turn bay in the west. -->
<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50">
    <location netOffset="0.00,0.00" convBoundary="4720.00,-3070.00,5300.00,-2880.00" origBoundary="4720.00,-3070.00,5300.00,-2880.00" projParameter="!"/>
    <edge id=":C_0" function="internal">
        <lane id=":C_0_0" index="0" speed="8.09" length="11.80" shape="5000.41,-2991.76 4999.25,-2994.66 4997.44,-2996.74 4994.97,-2997.98 4991.85,-2998.40"/>
    </edge>
    <edge id=":C_1" function="internal">
        <lane id=":C_1_0" index="0" speed="8.33" length="19.17" shape="5000.41,-2991.76 4999.45,-2996.05 4998.45,-3001.13 4997.55,-3006.24 4996.87,-3010.59"/>
    </edge>
    <edge id=":C_2" function="internal">
        <lane id=":C_2_0" index="0" speed="7.63" length="4.52" shape="5000.41,-2991.76 4999.97,-2996.06 5000.03,-2996.24"/>
    </edge>
    <edge id=":C_3" function="internal">
        <lane id=":C_3_0" index="0" speed="3.65" length="1.44" shape="5000.41,-2991.76 5000.90,-2993.11"/>
    </edge>
    <edge id=":C_16" function="internal">
        <lane id=":C_16_0" index="0" speed="7.63" length="10.70" shape="5000.03,-2996.24 5001.10,-2999.14 5003.81,-3000.98 5008.10,-3001.60"/>
    </edge>
    <edge id=":C_17" function="internal">
        <lane id=":C_17_0" index="0" speed="3.65" length="3.23" shape="5000.90,-2993.11 5001.58,-2993.70 5002.45,-2993.50 5003.52,-2992.53"/>
    </edge>
    <edge id=":C_4" function="internal">
        <lane id=":C_4_0" index="0" speed="6.04" length="9.07" shape="5008.10,-2998.40 5005.54,-2998.03 5003.93,-2996.93 5003.25,-2995.10 5003.52,-2992.53"/>
    </edge>
    <edge id=":C_5" function="internal">
        <lane id=":C_5_0" index="0" speed="13.89" length="16.25" shape="5008.10,-2998.40 4991.85,-2998.40"/>
    </edge>
    <edge id=":C_6" function="internal">
        <lane id=":C_6_0" index="0" speed="9.52" length="5.91" shape="5008.10,-2998.40 5003.84,-2999.16 5002.54,-3000.06"/>
    </edge>
    <edge id=":C_7" function="internal">
        <lane id=":C_7_0" index="0" speed="3.65" length="1.44" shape="5008.10,-2998.40 5006.90,-2999.20"/>
    </edge>
    <edge id=":C_18" function="internal">
        <lane id=":C_18_0" index="0" speed="9.52" length="12.39" shape="5002.54,-3000.06 5000.55,-3001.45 4998.23,-3005.25 4996.87,-3010.59"/>
    </edge>
    <edge id=":C_19" function="internal">
        <lane id=":C_19_0" index="0" speed="3.65" length="3.23" shape="5006.90,-2999.20 5006.50,-3000.00 5006.90,-3000.80 5008.10,-3001.60"/>
    </edge>
    <edge id=":C_8" function="internal">
        <lane id=":C_8_0" index="0" speed="8.29" length="13.66" shape="5000.04,-3011.04 5001.05,-3006.91 5002.73,-3003.96 5005.08,-3002.19 5008.10,-3001.60"/>
    </edge>
    <edge id=":C_9" function="internal">
        <lane id=":C_9_0" index="0" speed="8.33" length="18.84" shape="5000.04,-3011.04 5000.71,-3006.74 5001.59,-3001.75 5002.56,-2996.77 5003.52,-2992.53"/>
    </edge>
    <edge id=":C_10" function="internal">
        <lane id=":C_10_0" index="0" speed="8.45" length="5.41" shape="5000.04,-3011.04 5000.20,-3005.63"/>
    </edge>
    <edge id=":C_11" function="internal">
        <lane id=":C_11_0" index="0" speed="3.65" length="1.44" shape="5000.04,-3011.04 4999.42,-3009.74"/>
    </edge>
    <edge id=":C_20" function="internal">
        <lane id=":C_20_0" index="0" speed="8.45" length="12.27" shape="5000.20,-3005.63 5000.20,-3005.51 4998.90,-3001.56 4996.11,-2999.19 4991.85,-2998.40"/>
    </edge>
    <edge id=":C_21" function="internal">
        <lane id=":C_21_0" index="0" speed="3.65" length="3.23" shape="4999.42,-3009.74 4998.68,-3009.23 4997.83,-3009.51 4996.87,-3010.59"/>
    </edge>
    <edge id=":C_12" function="internal">
        <lane id=":C_12_0" index="0" speed="6.22" length="9.05" shape="4991.85,-3004.80 4994.36,-3005.16 4996.03,-3006.25 4996.87,-3008.05 4996.87,-3010.59"/>
    </edge>
    <edge id=":C_13" function="internal">
        <lane id=":C_13_0" index="0" speed="13.89" length="16.63" shape="4991.85,-3004.80 4997.18,-3004.30 5001.21,-3003.20 5004.61,-3002.10 5008.10,-3001.60"/>
    </edge>
    <edge id=":C_14" function="internal">
        <lane id=":C_14_0" index="0" speed="9.36" length="4.49" shape="4991.85,-3001.60 4996.11,-3001.03 4996.29,-3000.94"/>
    </edge>
    <edge id=":C_15" function="internal">
        <lane id=":C_15_0" index="0" speed="3.65" length="1.44" shape="4991.85,-3001.60 4993.05,-3000.80"/>
    </edge>
    <edge id=":C_22" function="internal">
        <lane id=":C_22_0" index="0" speed="9.36" length="11.59" shape="4996.29,-3000.94 4999.47,-2999.33 5001.94,-2996.50 5003.52,-2992.53"/>
    </edge>
    <edge id=":C_23" function="internal">
        <lane id=":C_23_0" index="0" speed="3.65" length="3.23" shape="4993.05,-3000.80 4993.45,-3000.00 4993.05,-2999.20 4991.85,-2998.40"/>
    </edge>
    <edge id=":bay_0" function="internal">
        <lane id=":bay_0_0" index="0" speed="13.89" length="8.40" shape="4936.00,-3001.60 4938.46,-3002.10 4940.00,-3003.20 4941.54,-3004.30 4944.00,-3004.80"/>
        <lane id=":bay_0_1" index="1" speed="13.89" length="8.40" shape="4936.00,-3001.60 4944.00,-3001.60"/>
    </edge>
    <edge id=":e_0" function="internal">
        <lane id=":e_0_0" index="0" speed="3.65" length="4.67" shape="5300.46,-2961.53 5301.38,-2960.42 5301.53,-2959.54 5300.92,-2958.89 5299.54,-2958.47"/>
    </edge>
    <edge id=":n_0" function="internal">
        <lane id=":n_0_0" index="0" speed="3.65" length="4.67" shape="5031.55,-2880.39 5031.07,-2879.03 5030.39,-2878.45 5029.51,-2878.64 5028.45,-2879.61"/>
    </edge>
    <edge id=":s_0" function="internal">
        <lane id=":s_0_0" index="0" speed="3.65" length="4.67" shape="4988.42,-3069.77 4989.04,-3071.07 4989.77,-3071.58 4990.62,-3071.30 4991.58,-3070.23"/>
    </edge>
    <edge id=":w_0" function="internal">
        <lane id=":w_0_0" index="0" speed="3.65" length="4.67" shape="4720.00,-2998.40 4718.80,-2999.20 4718.40,-3000.00 4718.80,-3000.80 4720.00,-3001.60"/>
    </edge>
    <edge id="from_e" from="e" to="C" priority="-1" shape="5300.00,-2960.00 5200.00,-2990.00 5100.00,-3000.00 5000.00,-3000.00">
        <lane id="from_e_0" index="0" speed="13.89" length="296.34" shape="5299.54,-2958.47 5199.69,-2988.42 5099.92,-2998.40 5008.10,-2998.40"/>
    </edge>
    <edge id="from_n" from="n" to="C" priority="-1">
        <lane id="from_n_0" index="0" speed="8.33" length="115.59" shape="5028.45,-2879.61 5000.41,-2991.76"/>
    </edge>
    <edge id="from_s" from="s" to="C" priority="-1">
        <lane id="from_s_0" index="0" speed="8.33" length="59.79" shape="4991.58,-3070.23 5000.04,-3011.04"/>
    </edge>
    <edge id="from_w" from="w" to="bay" priority="-1">
        <lane id="from_w_0" index="0" speed="13.89" length="216.00" shape="4720.00,-3001.60 4936.00,-3001.60"/>
    </edge>
    <edge id="to_e" from="C" to="e" priority="-1" shape="5000.00,-3000.00 5100.00,-3000.00 5200.00,-2990.00 5300.00,-2960.00">
        <lane id="to_e_0" index="0" speed="13.89" length="297.27" shape="5008.10,-3001.60 5100.08,-3001.60 5200.31,-2991.58 5300.46,-2961.53"/>
    </edge>
    <edge id="to_n" from="C" to="n" priority="-1">
        <lane id="to_n_0" index="0" speed="8.33" length="115.59" shape="5003.52,-2992.53 5031.55,-2880.39"/>
    </edge>
    <edge id="to_s" from="C" to="s" priority="-1">
        <lane id="to_s_0" index="0" speed="8.33" length="59.79" shape="4996.87,-3010.59 4988.42,-3069.77"/>
    </edge>
    <edge id="to_w" from="C" to="w" priority="-1">
        <lane id="to_w_0" index="0" speed="13.89" length="271.85" shape="4991.85,-2998.40 4720.00,-2998.40"/>
    </edge>
    <edge id="wide" from="bay" to="C" priority="-1">
        <lane id="wide_0" index="0" speed="13.89" length="47.85" shape="4944.00,-3004.80 4991.85,-3004.80"/>
        <lane id="wide_1" index="1" speed="13.89" length="47.85" shape="4944.00,-3001.60 4991.85,-3001.60"/>
    </edge>
    <tlLogic id="lights" type="static" programID="0" offset="0">
        <phase duration="38" state="rrrrGGggrrrrGGgg"/>
        <phase duration="3"  state="rrrryyggrrrryygg"/>
        <phase duration="6"  state="rrrrrrGGrrrrrrGG"/>
        <phase duration="3"  state="rrrrrryyrrrrrryy"/>
        <phase duration="37" state="GGggrrrrGGggrrrr"/>
        <phase duration="3"  state="yyyyrrrryyyyrrrr"/>
    </tlLogic>
    <junction id="C" type="traffic_light" x="5000.00" y="-3000.00" incLanes="from_n_0 from_e_0 from_s_0 wide_0 wide_1" intLanes=":C_0_0 :C_1_0 :C_16_0 :C_17_0 :C_4_0 :C_5_0 :C_18_0 :C_19_0 :C_8_0 :C_9_0 :C_20_0 :C_21_0 :C_12_0 :C_13_0 :C_22_0 :C_23_0" shape="4998.86,-2991.37 5005.07,-2992.92 5004.97,-2995.08 5005.34,-2995.83 5005.98,-2996.37 5006.90,-2996.69 5008.10,-2996.80 5008.10,-3003.20 5005.01,-3004.10 5003.82,-3005.22 5002.85,-3006.78 5002.12,-3008.80 5001.62,-3011.26 4995.29,-3010.36 4995.16,-3008.16 4994.71,-3007.39 4994.01,-3006.84 4993.06,-3006.51 4991.85,-3006.40 4991.85,-2996.80 4995.14,-2996.20 4996.43,-2995.44 4997.48,-2994.39 4998.29,-2993.03">
    </junction>
    <junction id="bay" type="priority" x="4940.00" y="-3000.00" incLanes="from_w_0" intLanes=":bay_0_0 :bay_0_1" shape="4944.00,-3000.00 4944.00,-3006.40 4940.97,-3005.57 4939.03,-3004.03 4937.79,-3003.44 4936.00,-3003.20 4936.00,-3000.00">
    </junction>
    <junction id="e" type="priority" x="5300.00" y="-2960.00" incLanes="to_e_0" intLanes=":e_0_0" shape="5300.00,-2960.00 5300.92,-2963.07 5300.00,-2960.00">
    </junction>
    <junction id="n" type="priority" x="5030.00" y="-2880.00" incLanes="to_n_0" intLanes=":n_0_0" shape="5030.00,-2880.00 5033.10,-2880.78 5030.00,-2880.00">
    </junction>
    <junction id="s" type="priority" x="4990.00" y="-3070.00" incLanes="to_s_0" intLanes=":s_0_0" shape="4990.00,-3070.00 4986.83,-3069.55 4990.00,-3070.00">
    </junction>
    <junction id="w" type="priority" x="4720.00" y="-3000.00" incLanes="to_w_0" intLanes=":w_0_0" shape="4720.00,-3000.00 4720.00,-2996.80 4720.00,-3000.00">
    </junction>
    <junction id=":C_16_0" type="internal" x="5000.03" y="-2996.24" incLanes=":C_2_0 from_s_0" intLanes=":C_5_0 :C_6_0 :C_7_0 :C_8_0 :C_9_0 :C_13_0 :C_14_0"/>
    <junction id=":C_17_0" type="internal" x="5000.90" y="-2993.11" incLanes=":C_3_0 from_e_0 from_s_0 wide_1" intLanes=":C_4_0 :C_9_0 :C_14_0"/>
    <junction id=":C_18_0" type="internal" x="5002.54" y="-3000.06" incLanes=":C_6_0 wide_0" intLanes=":C_1_0 :C_2_0 :C_9_0 :C_10_0 :C_11_0 :C_12_0 :C_13_0"/>
    <junction id=":C_19_0" type="internal" x="5006.90" y="-2999.20" incLanes=":C_7_0 from_n_0 from_s_0 wide_0" intLanes=":C_2_0 :C_8_0 :C_13_0"/>
    <junction id=":C_20_0" type="internal" x="5000.20" y="-3005.63" incLanes=":C_10_0 from_n_0" intLanes=":C_0_0 :C_1_0 :C_5_0 :C_6_0 :C_13_0 :C_14_0 :C_15_0"/>
    <junction id=":C_21_0" type="internal" x="4999.42" y="-3009.74" incLanes=":C_11_0 from_e_0 from_n_0 wide_0" intLanes=":C_1_0 :C_6_0 :C_12_0"/>
    <junction id=":C_22_0" type="internal" x="4996.29" y="-3000.94" incLanes=":C_14_0 from_e_0" intLanes=":C_1_0 :C_2_0 :C_3_0 :C_4_0 :C_5_0 :C_9_0 :C_10_0"/>
    <junction id=":C_23_0" type="internal" x="4993.05" y="-3000.80" incLanes=":C_15_0 from_e_0 from_n_0 from_s_0" intLanes=":C_0_0 :C_5_0 :C_10_0"/>
    <connection from="from_e" to="to_n" fromLane="0" toLane="0" via=":C_4_0" tl="lights" linkIndex="4" dir="r" state="O"/>
    <connection from="from_e" to="to_w" fromLane="0" toLane="0" via=":C_5_0" tl="lights" linkIndex="5" dir="s" state="O"/>
    <connection from="from_e" to="to_s" fromLane="0" toLane="0" via=":C_6_0" tl="lights" linkIndex="6" dir="l" state="o"/>
    <connection from="from_e" to="to_e" fromLane="0" toLane="0" via=":C_7_0" tl="lights" linkIndex="7" dir="t" state="o"/>
    <connection from="from_n" to="to_w" fromLane="0" toLane="0" via=":C_0_0" tl="lights" linkIndex="0" dir="r" state="o"/>
    <connection from="from_n" to="to_s" fromLane="0" toLane="0" via=":C_1_0" tl="lights" linkIndex="1" dir="s" state="o"/>
    <connection from="from_n" to="to_e" fromLane="0" toLane="0" via=":C_2_0" tl="lights" linkIndex="2" dir="l" state="o"/>
    <connection from="from_n" to="to_n" fromLane="0" toLane="0" via=":C_3_0" tl="lights" linkIndex="3" dir="t" state="o"/>
    <connection from="from_s" to="to_e" fromLane="0" toLane="0" via=":C_8_0" tl="lights" linkIndex="8" dir="r" state="o"/>
    <connection from="from_s" to="to_n" fromLane="0" toLane="0" via=":C_9_0" tl="lights" linkIndex="9" dir="s" state="o"/>
    <connection from="from_s" to="to_w" fromLane="0" toLane="0" via=":C_10_0" tl="lights" linkIndex="10" dir="l" state="o"/>
    <connection from="from_s" to="to_s" fromLane="0" toLane="0" via=":C_11_0" tl="lights" linkIndex="11" dir="t" state="o"/>
    <connection from="from_w" to="wide" fromLane="0" toLane="0" via=":bay_0_0" dir="s" state="M"/>
    <connection from="from_w" to="wide" fromLane="0" toLane="1" via=":bay_0_1" dir="s" state="M"/>
    <connection from="to_e" to="from_e" fromLane="0" toLane="0" via=":e_0_0" dir="t" state="M"/>
    <connection from="to_n" to="from_n" fromLane="0" toLane="0" via=":n_0_0" dir="t" state="M"/>
    <connection from="to_s" to="from_s" fromLane="0" toLane="0" via=":s_0_0" dir="t" state="M"/>
    <connection from="to_w" to="from_w" fromLane="0" toLane="0" via=":w_0_0" dir="t" state="M"/>
    <connection from="wide" to="to_s" fromLane="0" toLane="0" via=":C_12_0" tl="lights" linkIndex="12" dir="r" state="O"/>
    <connection from="wide" to="to_e" fromLane="0" toLane="0" via=":C_13_0" tl="lights" linkIndex="13" dir="s" state="O"/>
    <connection from="wide" to="to_n" fromLane="1" toLane="0" via=":C_14_0" tl="lights" linkIndex="14" dir="l" state="o"/>
    <connection from="wide" to="to_w" fromLane="1" toLane="0" via=":C_15_0" tl="lights" linkIndex="15" dir="t" state="o"/>
    <connection from=":C_0" to="to_w" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":C_1" to="to_s" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_2" to="to_e" fromLane="0" toLane="0" via=":C_16_0" dir="l" state="m"/>
    <connection from=":C_16" to="to_e" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":C_3" to="to_n" fromLane="0" toLane="0" via=":C_17_0" dir="t" state="m"/>
    <connection from=":C_17" to="to_n" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":C_4" to="to_n" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":C_5" to="to_w" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_6" to="to_s" fromLane="0" toLane="0" via=":C_18_0" dir="l" state="m"/>
    <connection from=":C_18" to="to_s" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":C_7" to="to_e" fromLane="0" toLane="0" via=":C_19_0" dir="t" state="m"/>
    <connection from=":C_19" to="to_e" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":C_8" to="to_e" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":C_9" to="to_n" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_10" to="to_w" fromLane="0" toLane="0" via=":C_20_0" dir="l" state="m"/>
    <connection from=":C_20" to="to_w" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":C_11" to="to_s" fromLane="0" toLane="0" via=":C_21_0" dir="t" state="m"/>
    <connection from=":C_21" to="to_s" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":C_12" to="to_s" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":C_13" to="to_e" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_14" to="to_n" fromLane="0" toLane="0" via=":C_22_0" dir="l" state="m"/>
    <connection from=":C_22" to="to_n" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":C_15" to="to_w" fromLane="0" toLane="0" via=":C_23_0" dir="t" state="m"/>
    <connection from=":C_23" to="to_w" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":bay_0" to="wide" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":bay_0" to="wide" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":e_0" to="from_e" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":n_0" to="from_n" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":s_0" to="from_s" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":w_0" to="from_w" fromLane="0" toLane="0" dir="t" state="M"/>
</net>
