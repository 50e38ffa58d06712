{% macro groups(drawing, interactive) %}
{% for group in drawing.groups %}
<g class="{{ group.class }}"
{%- if group.down %} transform="translate(0 {{ group.down }})"{% endif %}
{%- if interactive and group.keys %} data-keys="{{ group.keys }}"{% endif %}
{%- if interactive and group.title %} tabindex="0"{% endif %}>
{%- if group.title %}<title>{{ group.title }}</title>{% endif %}
{% for it in group.shapes %}
{% if it.kind == "text" %}
<text class="{{ it.class }}" x="{{ it.x }}" y="{{ it.y }}">{{ it.text }}</text>
{%- elif it.kind == "rect" %}
<rect class="{{ it.class }}" x="{{ it.x }}" y="{{ it.y }}" width="{{ it.width }}" height="{{ it.height }}"{% if it.class == "box" %} rx="3"{% endif %}/>
{%- else %}
<path class="{{ it.class }}" d="{{ it.d }}"/>
{%- endif %}
{% endfor %}
</g>
{% endfor %}
{% endmacro %}

{% macro inline(drawing) %}
<svg class="drawing" role="group" aria-label="{{ drawing.label }}" width="{{ drawing.width * 6 // 5 }}" height="{{ drawing.height * 6 // 5 }}" viewBox="0 0 {{ drawing.width }} {{ drawing.height }}" style="min-width: {{ drawing.width * 17 // 20 }}px">
{{ groups(drawing, true) }}</svg>
{% endmacro %}
