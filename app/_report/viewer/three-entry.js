// The parts of three.js that the view uses. To make three.min.js, copy this file to an empty folder and run there:
//   npm install three@0.188.0 esbuild@0.28.2
//   npx esbuild three-entry.js --bundle --minify --format=iife --global-name=THREE --legal-comments=none --outfile=three.min.js
// Then copy three.min.js here, and node_modules/three/LICENSE as three-licence.txt.
export {
  BufferAttribute, BufferGeometry, ConeGeometry, DataTexture, DirectionalLight, DoubleSide, Group,
  HemisphereLight, LineBasicMaterial, LineSegments, Mesh, MeshLambertMaterial, PerspectiveCamera, Raycaster,
  SRGBColorSpace, Scene, Vector2, Vector3, WebGLRenderer,
} from "three";
export { OrbitControls } from "three/addons/controls/OrbitControls.js";
export { LineMaterial } from "three/addons/lines/LineMaterial.js";
export { LineSegments2 } from "three/addons/lines/LineSegments2.js";
export { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";
