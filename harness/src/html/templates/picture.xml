{% from "drawing.xml" import groups %}
<svg xmlns="http://www.w3.org/2000/svg" class="drawing" role="img" aria-label="{{ drawing.label }}" width="{{ drawing.width }}" height="{{ drawing.height }}" viewBox="0 0 {{ drawing.width }} {{ drawing.height }}">
<style>
{% include "drawing.css" %}
</style>
<rect class="paper" x="0.5" y="0.5" width="{{ drawing.width - 1 }}" height="{{ drawing.height - 1 }}" rx="8"/>
{{ groups(drawing, false) }}</svg>
