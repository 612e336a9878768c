// SPDX-License-Identifier: GPL-2.0-only
/* What the sensor's device-tree or ACPI node says, put into the ABI's terms for the daemon. */
#include <linux/acpi.h>
#include <linux/clk.h>

#include "stub.h"

static int stub_read_endpoint(struct stub *stub, struct device *dev)
{
	static const u8 buses[] = {
		[V4L2_MBUS_PARALLEL] = CAMSENSOR_BUS_PARALLEL,
		[V4L2_MBUS_BT656] = CAMSENSOR_BUS_BT656,
		[V4L2_MBUS_CSI1] = CAMSENSOR_BUS_CSI1,
		[V4L2_MBUS_CCP2] = CAMSENSOR_BUS_CCP2,
		[V4L2_MBUS_CSI2_DPHY] = CAMSENSOR_BUS_CSI2_DPHY,
		[V4L2_MBUS_CSI2_CPHY] = CAMSENSOR_BUS_CSI2_CPHY,
	};
	struct fwnode_handle *node = fwnode_graph_get_next_endpoint(dev_fwnode(dev), NULL);
	struct v4l2_fwnode_endpoint *endpoint = &stub->endpoint;
	struct camsensor_firmware *firmware = &stub->firmware;
	bool typed;
	int ret;

	/* On most ACPI machines the receiver's driver adds the graph. */
	if (!node)
		return dev_err_probe(dev, has_acpi_companion(dev) ? -EPROBE_DEFER : -EINVAL,
				     "the firmware node has no endpoint\n");

	typed = fwnode_property_present(node, "bus-type");
	ret = v4l2_fwnode_endpoint_alloc_parse(node, endpoint);
	fwnode_handle_put(node);
	if (!ret && endpoint->nr_of_link_frequencies > CAMSENSOR_MAX_LINK_FREQUENCIES)
		ret = -E2BIG;
	if (ret)
		return dev_err_probe(dev, ret, "cannot parse the endpoint\n");

	/* The parser takes an endpoint that says nothing for BT.656. The description knows. */
	if (!typed && endpoint->bus_type == V4L2_MBUS_BT656 &&
	    !(endpoint->bus.parallel.flags & ~V4L2_MBUS_MASTER) &&
	    !endpoint->bus.parallel.bus_width)
		endpoint->bus_type = V4L2_MBUS_UNKNOWN;

	for (unsigned int i = 0; i < endpoint->nr_of_link_frequencies; i++)
		firmware->link_frequencies_hz[i] = endpoint->link_frequencies[i];
	if (endpoint->bus_type < ARRAY_SIZE(buses))
		firmware->bus = buses[endpoint->bus_type];

	if (firmware->bus == CAMSENSOR_BUS_CSI2_DPHY || firmware->bus == CAMSENSOR_BUS_CSI2_CPHY) {
		firmware->lanes = endpoint->bus.mipi_csi2.num_data_lanes;
		if (endpoint->bus.mipi_csi2.flags & V4L2_MBUS_CSI2_NONCONTINUOUS_CLOCK)
			firmware->flags |= CAMSENSOR_FIRMWARE_NONCONTINUOUS_CLOCK;
	} else if (firmware->bus >= CAMSENSOR_BUS_PARALLEL) {
		firmware->lanes = endpoint->bus.parallel.bus_width;
		if (endpoint->bus.parallel.flags & V4L2_MBUS_HSYNC_ACTIVE_LOW)
			firmware->flags |= CAMSENSOR_FIRMWARE_HSYNC_LOW;
		if (endpoint->bus.parallel.flags & V4L2_MBUS_VSYNC_ACTIVE_LOW)
			firmware->flags |= CAMSENSOR_FIRMWARE_VSYNC_LOW;
		if (endpoint->bus.parallel.flags & V4L2_MBUS_PCLK_SAMPLE_FALLING)
			firmware->flags |= CAMSENSOR_FIRMWARE_PCLK_FALLING;
	}
	return 0;
}

int stub_read_firmware(struct stub *stub, struct device *dev)
{
	struct camsensor_firmware *firmware = &stub->firmware;
	const char *names[CAMSENSOR_MAX_COMPATIBLES];
	struct clk *clock;
	u32 clock_hz = 0;
	int ret;

	ret = stub_read_endpoint(stub, dev);
	if (ret)
		return ret;
	ret = v4l2_fwnode_device_parse(dev, &stub->properties);
	if (ret)
		return ret;

	clock = devm_v4l2_sensor_clk_get(dev, NULL);
	if (clock == ERR_PTR(-ENOENT))
		clock = NULL; /* the module has an oscillator of its own */
	if (IS_ERR(clock))
		return dev_err_probe(dev, PTR_ERR(clock), "cannot get the clock\n");
	/* The daemon is told the rate that came of it, and judges that. */
	if (!device_property_read_u32(dev, "clock-frequency", &clock_hz))
		clk_set_rate(clock, clock_hz);

	firmware->version = CAMSENSOR_ABI_VERSION;
	firmware->adapter = i2c_adapter_id(stub->client->adapter);
	firmware->address = stub->client->addr;
	firmware->clock_hz = clk_get_rate(clock) ?: clock_hz;
	firmware->rotation = stub->properties.rotation;
	firmware->orientation = stub->properties.orientation;
	if (device_property_present(dev, "lens-focus"))
		firmware->flags |= CAMSENSOR_FIRMWARE_LENS;
	if (device_property_present(dev, "flash-leds"))
		firmware->flags |= CAMSENSOR_FIRMWARE_FLASH;

	ret = device_property_read_string_array(dev, "compatible", names, ARRAY_SIZE(names));
	for (int i = 0; i < ret; i++)
		strscpy(firmware->compatibles[i], names[i], CAMSENSOR_COMPATIBLE_SIZE);
#ifdef CONFIG_ACPI
	if (has_acpi_companion(dev))
		strscpy(firmware->acpi_id, acpi_device_hid(ACPI_COMPANION(dev)),
			CAMSENSOR_NAME_SIZE);
#endif
	return 0;
}
