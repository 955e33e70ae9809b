// Draws the layers of a model with three.js.
import {
  BufferAttribute,
  BufferGeometry,
  DoubleSide,
  LineSegments,
  Mesh,
  Scene,
  ShaderMaterial,
  Vector3,
  WebGLRenderer,
} from "three";
import { largest } from "../base/arrays.js";
import { KnotspanError } from "../base/errors.js";
import type { Camera } from "./camera.js";
import { roundStep } from "./channels.js";
import { COLOUR_STOPS } from "./colours.js";
import type { Model } from "./model.js";
import type { ViewSettings } from "./settings.js";

// On a curve, `normal` holds the tangent, and the ribbon is widened across it on the screen.
const VERTEX = `
attribute float level, removed;
uniform float ribbon;
varying float vLevel, vRemoved;
varying vec3 vNormal;
void main() {
  vLevel = level;
  vRemoved = removed;
  vNormal = normalize(normalMatrix * normal + 1e-20);
  vec4 place = modelViewMatrix * vec4(position, 1.0);
  if (ribbon > 0.0) place.xy += ribbon * normalize(vec2(-vNormal.y, vNormal.x) + 1e-9);
  gl_Position = projectionMatrix * place;
}`;

// A level runs from 0 to 1 over the colours. Isolines lie where level * isolines.x + isolines.y is whole.
const FACE = `
uniform vec3 stops[${COLOUR_STOPS.length}], isolines;
uniform bool coloured, lit;
varying float vLevel, vRemoved;
varying vec3 vNormal;
void main() {
  float count = vLevel * isolines.x + isolines.y, slope = length(vec2(dFdx(count), dFdy(count)));
  if (vRemoved > 0.0) discard;
  float along = clamp(vLevel, 0.0, 0.99999) * ${COLOUR_STOPS.length - 1}.0;
  vec3 colour = coloured ? mix(stops[int(along)], stops[int(along) + 1], fract(along)) : vec3(0.66, 0.75, 0.84);
  if (slope > 1e-4 && vLevel > 0.002 && vLevel < 0.998) {
    float pixels = abs(count - floor(count + 0.5)) / slope / isolines.z;
    colour = mix(colour, vec3(1.0), 0.8 * (1.0 - smoothstep(0.2, 1.1, pixels)));
  }
  if (lit) colour *= 0.62 + 0.42 * abs(dot(normalize(vNormal), vec3(-0.3, 0.45, 0.84)));
  gl_FragColor = vec4(colour, 1.0);
}`;

// Edges are dark, but light on the darkest colours.
const EDGE = `
uniform float ink;
uniform bool coloured;
varying float vLevel, vRemoved;
void main() {
  if (vRemoved > 0.0) discard;
  float dark = coloured ? 1.0 - smoothstep(0.1, 0.3, vLevel) : 0.0;
  gl_FragColor = vec4(mix(vec3(0.03, 0.05, 0.1), vec3(0.62, 0.6, 0.8), dark), ink);
}`;

function createRenderer(): WebGLRenderer {
  try {
    return new WebGLRenderer({ antialias: true, alpha: true });
  } catch (cause) {
    throw new KnotspanError("unsupported", "Pictures need WebGL 2. Turn it on in the browser's settings.", { cause });
  }
}

export class Drawing {
  private readonly renderer = createRenderer();
  readonly canvas = this.renderer.domElement;
  private readonly scene = new Scene();
  private readonly uniforms = {
    stops: {
      value: COLOUR_STOPS.map(
        (hex) => new Vector3(...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255)),
      ),
    },
    isolines: { value: new Vector3() },
    coloured: { value: false },
    lit: { value: false },
    ribbon: { value: 0 },
    ink: { value: 0 },
  };
  private readonly common = { uniforms: this.uniforms, vertexShader: VERTEX };
  private readonly faces = new ShaderMaterial({
    ...this.common,
    fragmentShader: FACE,
    side: DoubleSide,
    polygonOffset: true,
    polygonOffsetFactor: 1,
    polygonOffsetUnits: 2,
  });
  private readonly edges = new ShaderMaterial({ ...this.common, fragmentShader: EDGE, transparent: true });
  private uploaded?: Model;
  private elementsAcross = 1;

  private clear(): void {
    for (const child of this.scene.children) (child as Mesh).geometry.dispose();
    this.scene.clear();
  }

  private upload(model: Model): void {
    this.clear();
    const { low, high } = model.colouring?.range ?? { low: 0, high: 1 };
    for (const { places, normals, values = [], removed, triangles, edges } of model.layers) {
      const levels = new Float32Array(places.length / 3);
      for (let v = 0; v < values.length; v++) levels[v] = (values[v] - low) / (high - low);
      const attributes = {
        position: new BufferAttribute(new Float32Array(places), 3),
        normal: new BufferAttribute(normals, 3),
        level: new BufferAttribute(levels, 1),
        removed: new BufferAttribute(removed ?? new Float32Array(levels.length), 1),
      };
      const [solid, wire] = [triangles, edges].map((index) =>
        Object.assign(new BufferGeometry().setIndex(new BufferAttribute(index, 1)), { attributes }),
      );
      for (const part of [new Mesh(solid, this.faces), new LineSegments(wire, this.edges)])
        this.scene.add(Object.assign(part, { frustumCulled: false }));
    }
    this.uploaded = model;
    this.elementsAcross = (largest(model.samples.elements) + 1) ** (1 / model.samples.parametricDimension);
  }

  render(model: Model, { edges = true, isolines = false }: ViewSettings, camera: Camera, pixelRatio: number): void {
    if (model !== this.uploaded) this.upload(model);
    const { uniforms, renderer, canvas } = this;
    const range = model.colouring?.range;
    const curve = model.samples.parametricDimension === 1;
    const step = range && isolines ? roundStep(range, 12) : Infinity;
    uniforms.isolines.value.set(
      range ? (range.high - range.low) / step : 0,
      range ? (range.low / step) % 1 : 0,
      pixelRatio,
    );
    uniforms.coloured.value = range !== undefined;
    uniforms.lit.value = !model.flat && !curve;
    uniforms.ribbon.value = curve ? 3.5 / camera.scale : 0;
    // The edges of a fine mesh fade, or they would hide the colours.
    uniforms.ink.value = Math.min(0.55, camera.scale / this.elementsAcross / 45) * Math.sqrt(pixelRatio);
    this.edges.visible = edges;
    const width = Math.round(camera.width * pixelRatio);
    const height = Math.round(camera.height * pixelRatio);
    if (canvas.width !== width || canvas.height !== height) renderer.setSize(width, height, false);
    renderer.render(this.scene, camera.lens);
  }

  dispose(): void {
    this.clear();
    for (const part of [this.faces, this.edges, this.renderer]) part.dispose();
    this.renderer.forceContextLoss();
  }
}
