// Prints where three.js puts each node and skinned vertex of a .glb, at rest and in each clip.
// Usage: node posed.mjs FOLDER_WITH_NODE_MODULES FILE TIME...
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [folder, file, ...times] = process.argv.slice(2);
const load = (path) => import(pathToFileURL(join(folder, "node_modules/three", path)));
const THREE = await load("build/three.module.js");
const { GLTFLoader } = await load("examples/jsm/loaders/GLTFLoader.js");

const bytes = new Uint8Array(readFileSync(file));
const { scene, animations, parser } = await new GLTFLoader().parseAsync(bytes.buffer, "");
const nodes = await parser.getDependencies("node");

function snapshot() {
  scene.updateMatrixWorld(true);
  const vertices = [];
  scene.traverse((mesh) => {
    for (let i = 0; mesh.isSkinnedMesh && i < mesh.geometry.attributes.position.count; i++) {
      vertices.push(mesh.localToWorld(mesh.getVertexPosition(i, new THREE.Vector3())).toArray());
    }
  });
  return { worlds: nodes.map((node) => node.matrixWorld.toArray()), vertices };
}

function played(clip, time) {
  const mixer = new THREE.AnimationMixer(scene);
  const action = mixer.clipAction(clip).setLoop(THREE.LoopOnce).play();
  action.clampWhenFinished = true;
  mixer.update(Number(time));
  const found = snapshot();
  mixer.stopAllAction();
  return found;
}

const rest = snapshot();
const clips = animations.map((clip) => times.map((time) => played(clip, time)));
console.log(JSON.stringify({ rest, clips }));
