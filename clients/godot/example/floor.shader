// A floor with a line every metre.
shader_type spatial;

uniform vec4 ground : hint_color = vec4(0.24, 0.3, 0.36, 1.0);
uniform vec4 line : hint_color = vec4(0.33, 0.4, 0.47, 1.0);

varying vec2 place;

void vertex() {
	place = (WORLD_MATRIX * vec4(VERTEX, 1.0)).xz;
}

void fragment() {
	vec2 pixel = fwidth(place);
	vec2 away = abs(fract(place - 0.5) - 0.5) / (pixel + 0.006);
	float cover = (1.0 - min(min(away.x, away.y), 1.0)) * (1.0 - smoothstep(0.05, 0.4, max(pixel.x, pixel.y)));
	ALBEDO = mix(ground.rgb, line.rgb, cover);
	ROUGHNESS = 0.95;
	SPECULAR = 0.2;
}
