# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/media/i2c/camsensor,stub.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Camera sensor driven from userspace by camsensord

maintainers:
  - camsensor maintainers <maintainers@users.noreply.camsensor.example>

description:
  A camera sensor on an I2C bus. Its supplies and GPIOs have the names that the
  sensor's own binding gives them, and are all optional. Without the sensor's
  compatible string, a camera file has to say what the sensor is.

select:
  properties:
    compatible:
      contains:
        const: camsensor,stub
  required:
    - compatible

properties:
  compatible:
    minItems: 1
    maxItems: 8
    contains:
      const: camsensor,stub

  reg:
    maxItems: 1

  clocks:
    maxItems: 1

  clock-names:
    maxItems: 1

  clock-frequency:
    description:
      The rate to set the clock to, or its rate if the node has no clock. Prefer
      assigned-clock-rates.

  power-domains:
    maxItems: 1

  flash-leds: true
  lens-focus: true
  orientation: true
  rotation: true

  port:
    $ref: /schemas/graph.yaml#/$defs/port-base
    unevaluatedProperties: false

    properties:
      endpoint:
        $ref: /schemas/media/video-interfaces.yaml#
        unevaluatedProperties: false

        properties:
          link-frequencies:
            minItems: 1
            maxItems: 32

    required:
      - endpoint

patternProperties:
  "-supply$": true

  "-gpios$":
    maxItems: 1

required:
  - compatible
  - reg
  - port

allOf:
  - $ref: /schemas/media/video-interface-devices.yaml#

additionalProperties: false

examples:
  - |
    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        camera@10 {
            compatible = "sony,imx219", "camsensor,stub";
            reg = <0x10>;
            clocks = <&camera_clock>;
            VANA-supply = <&camera_2v8>;
            reset-gpios = <&gpio 5 0>;
            rotation = <180>;

            port {
                endpoint {
                    remote-endpoint = <&receiver_input>;
                    data-lanes = <1 2>;
                    link-frequencies = /bits/ 64 <456000000>;
                };
            };
        };
    };
