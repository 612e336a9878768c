<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!-- SPDX-License-Identifier: GPL-2.0-only -->
<!--
  The D-Bus API of camsensord, version 1. Members and dictionary keys may be added; none changes
  its meaning or goes away.

  Anyone may read properties. Group "video" may call methods, except those marked "Root only".
  When a method returns, its change holds in V4L2 too, and PropertiesChanged has been sent. A
  method that fails changes nothing. Its error has a message for a person, and one of these names:

    org.freedesktop.DBus.Error.InvalidArgs     no such mode or control, or a value that cannot be
    org.freedesktop.DBus.Error.AccessDenied    the caller or the camera file does not allow it
    org.freedesktop.DBus.Error.NotSupported    this camera has no such feature
    org.freedesktop.DBus.Error.LimitsExceeded  too many calls are waiting, or one is too large
    io.camsensor1.Error.Busy                   not while the camera streams, or runs a queue
    io.camsensor1.Error.NotStreaming           only while a receiver streams
    io.camsensor1.Error.Absent                 the sensor has not been found
    io.camsensor1.Error.Hardware               the bus or the power failed
    io.camsensor1.Error.Config                 a file was refused
-->
<node>
  <!-- At /io/camsensor1, beside org.freedesktop.DBus.ObjectManager, which lists the cameras. -->
  <interface name="io.camsensor1.Manager">
    <!--
      Reads all files again. A camera takes all of its changes or none, and one that streams takes
      them when it stops. If a file is refused, its camera keeps the last good state, the others
      are reloaded, and the error lists each "FILE:LINE: cause". Root only.
    -->
    <method name="Reload"/>

    <property name="Version" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- What the last load refused, each as "FILE:LINE: cause". -->
    <property name="Errors" type="as" access="read"/>
  </interface>

  <!-- At /io/camsensor1/cameras/NAME. -->
  <interface name="io.camsensor1.Camera">
    <!-- Takes a mode's name, or WIDTHxHEIGHT for the default format at that size. -->
    <method name="SetMode">
      <arg name="mode" type="s" direction="in"/>
    </method>

    <!-- Selects a mode and one of its formats at once. An empty mode keeps the present one. -->
    <method name="SetFormat">
      <arg name="mode" type="s" direction="in"/>
      <arg name="format" type="s" direction="in"/>
    </method>

    <!--
      For freely configurable sensors: the crop (left, top, width, height) and the output size
      (width, height), where a size of 0x0 asks for the crop's own. Returns the nearest possible.
    -->
    <method name="SetCrop">
      <arg name="crop" type="(uuuu)" direction="in"/>
      <arg name="size" type="(uu)" direction="in"/>
      <arg name="achieved_crop" type="(uuuu)" direction="out"/>
      <arg name="achieved_size" type="(uu)" direction="out"/>
    </method>

    <!-- Returns the nearest rate that the mode can do, in frames a second. -->
    <method name="SetFrameRate">
      <arg name="fps" type="d" direction="in"/>
      <arg name="achieved" type="d" direction="out"/>
    </method>

    <!--
      Sets controls, named as v4l2-ctl spells them, so that they land in one frame. Their order
      does not matter. Values are clamped as in V4L2, and those that hold are returned.
    -->
    <method name="SetControls">
      <arg name="controls" type="a{sx}" direction="in"/>
      <arg name="achieved" type="a{sx}" direction="out"/>
    </method>

    <!--
      As SetControls, with each value as a number and a unit: "s" for an exposure, "x" or "dB" for
      a gain, "" for the control's own value, and "fps" for the name "frame_rate". Returns what
      was achieved, in the same units.
    -->
    <method name="SetQuantities">
      <arg name="quantities" type="a{s(ds)}" direction="in"/>
      <arg name="achieved" type="a{s(ds)}" direction="out"/>
    </method>

    <!--
      Gives each of a row of frames its own set of controls, while a receiver streams. The daemon
      follows the receiver's V4L2_EVENT_FRAME_SYNC, and writes each control early by its
      "delay_frames", or by one frame if that is 0. A receiver with no such events is NotSupported.

      There are up to 64 sets, each as for SetQuantities, with up to 16 controls in all. A set keeps
      what it does not name from the set before it; a button is pressed by each set that names it.
      Frame first_frame, by the receiver's count, gets the first set; -1 asks for the earliest. The
      sets are run through `rounds` times; 0 means for ever. Returns what each set achieves, and a
      stream of reports, one a line:

        FRAME MICROSECONDS SET ok       the frame has this set, counted from 0
        FRAME MICROSECONDS SET late     a write for it was not sure to be in time
        FRAME MICROSECONDS SET failed   the bus failed, or a value no longer fits its range
        end REASON                      "done", or a text for a person

      A frame is reported as it starts. The time is that start in CLOCK_MONOTONIC, or 0 if it was
      missed. Lines that find the pipe full are lost.

      A camera runs one queue. It ends early when the stream of reports is closed, the receiver or
      the sensor stops, or another client changes one of its controls. The controls are then left as
      in the last set, but for those of that other client.
    -->
    <method name="QueueControls">
      <arg name="sets" type="aa{s(ds)}" direction="in"/>
      <arg name="first_frame" type="x" direction="in"/>
      <arg name="rounds" type="u" direction="in"/>
      <arg name="achieved" type="aa{s(ds)}" direction="out"/>
      <arg name="reports" type="h" direction="out"/>
    </method>

    <!--
      Reads controls, volatile ones from the chip. Each value is an "x", or an "s" for a string
      control. An empty list asks for all.
    -->
    <method name="GetControls">
      <arg name="names" type="as" direction="in"/>
      <arg name="values" type="a{sv}" direction="out"/>
    </method>

    <!-- The sensor streams while a receiver or D-Bus wants it to. Stop withdraws only Start. -->
    <method name="Start"/>
    <method name="Stop"/>

    <!-- Takes "off", "source", "sink" or "external". -->
    <method name="SetSyncRole">
      <arg name="role" type="s" direction="in"/>
    </method>

    <!-- Reads all of "eeprom", or of a memory that the description names, such as "otp". -->
    <method name="ReadMemory">
      <arg name="memory" type="s" direction="in"/>
      <arg name="data" type="ay" direction="out"/>
    </method>

    <!-- Writes and reads back. The camera file has to allow it. Root only. -->
    <method name="WriteEeprom">
      <arg name="offset" type="u" direction="in"/>
      <arg name="data" type="ay" direction="in"/>
    </method>

    <!--
      Raw access to up to 4096 bytes of consecutive registers. The sensor is powered for it, and
      forgets what was written when it is next powered down. Root only.
    -->
    <method name="ReadRegisters">
      <arg name="address" type="u" direction="in"/>
      <arg name="count" type="u" direction="in"/>
      <arg name="data" type="ay" direction="out"/>
    </method>
    <method name="WriteRegisters">
      <arg name="address" type="u" direction="in"/>
      <arg name="data" type="ay" direction="in"/>
    </method>

    <!--
      Reads back each register that the description has written since power-on. Returns its
      address, the value written, the value read, and its name or "". Root only.
    -->
    <method name="CompareRegisters">
      <arg name="registers" type="a(uuus)" direction="out"/>
    </method>

    <!--
      Returns a stream of the camera's bus and power events, one a line, until it is closed:

        MICROSECONDS W DEVICE REGISTER BYTE...    a write; all in hex but the time
        MICROSECONDS R DEVICE REGISTER BYTE...    a read
        MICROSECONDS P ROLE LEVEL                 a rail, line or clock went to 1 or 0
        MICROSECONDS D DURATION                   a delay, in microseconds
        MICROSECONDS E TEXT                       a transfer or power step failed
        MICROSECONDS L COUNT                      events lost because the reader was slow

      The time is CLOCK_MONOTONIC. REGISTER is "-" for a chip that has no register addresses.
      A camera serves four streams at most. Root only.
    -->
    <method name="Trace">
      <arg name="events" type="h" direction="out"/>
    </method>

    <!--
      Steps through power-up and identification. Returns what each step saw, as (passed, text),
      and the likely cause of a failure as a keyword and as advice; both are empty if all is well.
      Root only.
    -->
    <method name="Diagnose">
      <arg name="steps" type="a(bs)" direction="out"/>
      <arg name="cause" type="s" direction="out"/>
      <arg name="advice" type="s" direction="out"/>
    </method>

    <!-- What a simulated sensor sees: a file of width x height x 3 bytes of sRGB. -->
    <method name="Snapshot">
      <arg name="width" type="u" direction="out"/>
      <arg name="height" type="u" direction="out"/>
      <arg name="pixels" type="h" direction="out"/>
    </method>

    <!-- The name from the camera file, or BUS-ADDRESS. The object path has it escaped. -->
    <property name="Name" type="s" access="read"/>
    <property name="Model" type="s" access="read"/>
    <!-- "absent" (not found yet, or lost), "off", "standby" (powered) or "streaming". -->
    <property name="State" type="s" access="read"/>
    <!-- The most recent failure. It stays after recovery, and is empty if there was none. -->
    <property name="LastError" type="s" access="read"/>
    <!-- "retries", "errors", "recoveries" (of a sensor that lost its state) and "starts". -->
    <property name="Counters" type="a{st}" access="read"/>
    <!-- Changed files are waiting for the stream to stop. -->
    <property name="ReloadPending" type="b" access="read"/>

    <property name="Mode" type="s" access="read"/>
    <!-- Name, width, height, highest frame rate, and formats with the default first. -->
    <property name="Modes" type="a(suudas)" access="read"/>
    <!-- The media bus code as it is with the present flips, such as "SRGGB10_1X10". -->
    <property name="Format" type="s" access="read"/>
    <property name="Size" type="(uu)" access="read"/>
    <property name="Crop" type="(uuuu)" access="read"/>
    <property name="FrameRate" type="d" access="read"/>
    <!-- In seconds, or 0 where the description does not say. -->
    <property name="ExposureTime" type="d" access="read"/>
    <!-- The analogue gain as a factor, or 0 where the description does not say. -->
    <property name="Gain" type="d" access="read"/>
    <!-- The frames to drop after a start, and after the crop has moved while streaming. -->
    <property name="SkipFrames" type="u" access="read"/>
    <property name="CropSkipFrames" type="u" access="read"/>
    <!-- The lines of metadata before each frame's picture. -->
    <property name="EmbeddedLines" type="u" access="read"/>

    <!-- The numeric controls of the sensor, its lens and its flash. -->
    <property name="Controls" type="a{sx}" access="read"/>
    <!--
      For each control: "id" u (V4L2's), "entity" s ("sensor", "lens" or "flash"), "type" s
      ("integer", "integer64", "boolean", "menu", "integer-menu", "bitmask", "button" or "string"),
      "minimum", "maximum", "step" and "default" x, "read_only" and "volatile" b, "delay_frames" u,
      and for a menu "items", as or ax.
    -->
    <property name="ControlInfo" type="a{sa{sv}}" access="read"/>

    <!-- As in "10-0010". Empty while the adapter is missing. -->
    <property name="Device" type="s" access="read"/>
    <!-- The stub's character device, or empty for a camera that has no stub. -->
    <property name="Stub" type="s" access="read"/>
    <property name="Simulated" type="b" access="read"/>
    <property name="DescriptionFile" type="s" access="read"/>
    <property name="CameraFile" type="s" access="read"/>
    <!-- "csi2-dphy", "csi2-cphy", "parallel" or "bt656". -->
    <property name="BusType" type="s" access="read"/>
    <property name="Lanes" type="u" access="read"/>
    <property name="ClockHz" type="t" access="read"/>
    <!-- The models of the lens and the flash, or empty. -->
    <property name="Lens" type="s" access="read"/>
    <property name="Flash" type="s" access="read"/>
    <property name="Badge" type="s" access="read"/>
    <property name="Position" type="s" access="read"/>
    <!-- "front", "back", "external", or empty. -->
    <property name="Orientation" type="s" access="read"/>
    <!-- In degrees. -->
    <property name="Rotation" type="u" access="read"/>
    <!-- The pixel array's width and height in millimetres, or zeros. -->
    <property name="PhysicalSize" type="(dd)" access="read"/>
    <property name="SyncGroup" type="s" access="read"/>
    <property name="SyncRole" type="s" access="read"/>
  </interface>
</node>
