// Expands a basis. Pixel 3 × point + axis, in rows of 256, gets that coordinate in 24 bits: 64 × (value + 131072).
shader_type canvas_item;
render_mode blend_disabled, unshaded;

// The bytes of the basis, as in docs/basis-stream.md.
uniform sampler2D content;
uniform int mean_offset;
uniform int point_count;
uniform int component_count;
uniform sampler2D weights;

int byte_at(int index) {
	return int(texelFetch(content, ivec2(index & 4095, index >> 12), 0).r * 255.0 + 0.5);
}

float value_at(int index) {
	int code = byte_at(index) | (byte_at(index + 3 * point_count) << 8);
	return float((code >> 1) ^ (0 - (code & 1)));
}

void fragment() {
	int pixel = int(FRAGCOORD.y) * 256 + int(FRAGCOORD.x);
	int at = mean_offset + (pixel % 3) * point_count + min(pixel / 3, point_count - 1);
	float sum = value_at(at);
	for (int k = 0; k < component_count; k++) {
		at += 6 * point_count;
		sum += texelFetch(weights, ivec2(k, 0), 0).r * value_at(at);
	}
	int code = int((clamp(sum, -131000.0, 131000.0) + 131072.0) * 64.0);
	COLOR = vec4(vec3(ivec3(code & 255, (code >> 8) & 255, code >> 16)) / 255.0, 1.0);
}
