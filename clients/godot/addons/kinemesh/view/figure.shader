// Places, interpolates and shades a character. level_mesh.gd says what its vertices hold.
shader_type spatial;
// Lit as a SpatialMaterial is, so that a character belongs in its scene.
render_mode cull_back, depth_draw_opaque, diffuse_burley, specular_schlick_ggx;

uniform sampler2D fans;
uniform float point_unit;

// The vertex stream: two poses, as pose.gd packs them.
uniform sampler2D earlier;
uniform sampler2D later;
uniform float share;

// The basis stream: what basis.shader drew.
uniform bool from_basis;
uniform sampler2D expanded;

uniform vec4 base_colour;
uniform vec4 tint : hint_color = vec4(1.0);
uniform sampler2D image : hint_albedo;
uniform float metallic;
uniform float roughness;
uniform float alpha_cutoff;
uniform int wrap_u;
uniform int wrap_v;

ivec2 cell(int index) {
	return ivec2(index & 4095, index >> 12);
}

int word(vec4 texel) {
	return int(texel.r * 255.0 + 0.5) | (int(texel.g * 255.0 + 0.5) << 8);
}

// Three lanes of 21 bits, in four words of 16.
vec3 unpack(ivec4 words) {
	return vec3(ivec3(words.x, (words.y >> 5) | ((words.z & 31) << 11), (words.z >> 10) | ((words.w & 1023) << 6)));
}

float coordinate(int index) {
	vec4 texel = texelFetch(expanded, ivec2(index & 255, index >> 8), 0);
	return float(word(texel) | (int(texel.b * 255.0 + 0.5) << 16)) / 64.0 - 131072.0;
}

// In point units.
vec3 point(int index) {
	if (from_basis) {
		return vec3(coordinate(3 * index), coordinate(3 * index + 1), coordinate(3 * index + 2));
	}
	ivec2 a = cell(6 * index + 6);
	ivec2 b = cell(6 * index + 7);
	ivec2 c = cell(6 * index + 8);
	ivec2 d = cell(6 * index + 9);
	ivec4 from = ivec4(word(texelFetch(earlier, a, 0)), word(texelFetch(earlier, b, 0)),
			word(texelFetch(earlier, c, 0)), word(texelFetch(earlier, d, 0)));
	ivec4 to = ivec4(word(texelFetch(later, a, 0)), word(texelFetch(later, b, 0)),
			word(texelFetch(later, c, 0)), word(texelFetch(later, d, 0)));
	return mix(unpack(from), unpack(to), share) - 32768.0;
}

void vertex() {
	ivec2 reference = ivec2(UV2);
	ivec2 fan = ivec2(texelFetch(fans, cell(reference.y), 0).rg);
	vec3 here = point(reference.x);
	vec3 sum = vec3(0.0, 0.000001, 0.0);
	for (int i = fan.x; i < fan.y; i++) {
		ivec2 others = ivec2(texelFetch(fans, cell(i), 0).rg);
		sum += cross(point(others.x) - here, point(others.y) - here);
	}
	VERTEX = here * point_unit;
	NORMAL = normalize(sum);
	vec3 curve = pow((COLOR.rgb + 0.055) / 1.055, vec3(2.4));
	COLOR.rgb = mix(COLOR.rgb / 12.92, curve, step(vec3(0.04045), COLOR.rgb));
}

// The texture itself repeats. `edge` is half a texel.
float wrapped(float value, int mode, float edge) {
	if (mode == 1) {
		return clamp(value, edge, 1.0 - edge);
	}
	if (mode == 2) {
		return clamp(1.0 - abs(mod(value, 2.0) - 1.0), edge, 1.0 - edge);
	}
	return value;
}

void fragment() {
	vec2 edge = 0.5 / vec2(textureSize(image, 0));
	vec2 place = vec2(wrapped(UV.x, wrap_u, edge.x), wrapped(UV.y, wrap_v, edge.y));
	vec4 colour = base_colour * tint * COLOR * texture(image, place);
	ALBEDO = colour.rgb;
	METALLIC = metallic;
	ROUGHNESS = roughness;
	// The alpha mode goes here.
}
