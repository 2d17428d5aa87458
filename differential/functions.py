"""The arguments of each of pybullet's functions, in the order of their positions."""

from dataclasses import dataclass
from typing import Any

from . import catalogue
from .draft import Draft, Source
from .values import (
    Generator,
    Maybe,
    amount,
    axis,
    body,
    colour,
    constant,
    earlier,
    extents,
    first,
    flag,
    for_each_freedom,
    for_each_joint,
    force,
    joint,
    joints,
    link,
    machine,
    multi_dof,
    new_place,
    one_of,
    other_body,
    place,
    position_gain,
    rate,
    real,
    rgba,
    several,
    soft_body,
    target,
    turn,
    vector,
    velocity_gain,
)


@dataclass(frozen=True)
class Function:
    parameters: dict[str, Generator]  # All but two take physicsClientId after these.
    weight: float  # how often it is drawn
    makes: str  # the kind of id that it returns
    is_query: bool


FUNCTIONS: dict[str, Function] = {}
WITHOUT_KEYWORDS = {"setJointMotorControl", "renderImage"}
OLD_KEYWORDS = {
    name: {"bodyUniqueId": "bodyIndex"}
    for name in (
        "setJointMotorControl2",
        "setJointMotorControlArray",
        "calculateInverseDynamics",
        "calculateInverseKinematics",
    )
} | {"syncUserData": {"bodyUniqueId": "bodyUniqueIds"}}


def _query(names: str, weight: float = 1, /, **parameters: Generator) -> None:
    FUNCTIONS.update(dict.fromkeys(names.split(), Function(parameters, weight, "", True)))


def _command(names: str, weight: float = 1, makes: str = "", /, **parameters: Generator) -> None:
    FUNCTIONS.update(dict.fromkeys(names.split(), Function(parameters, weight, makes, False)))


def _rare(generate: Generator) -> Maybe:
    return Maybe(generate, 0.07)


def _often(generate: Generator) -> Maybe:
    return Maybe(generate, 0.7)


def _source(text: str) -> Generator:
    return one_of(Source(text))


_zero, _none = one_of(0), one_of(-1)
_small, _near = vector(0.1), vector(1)
_above = lambda draft: [*_near(draft)[:2], 3.0]  # noqa: E731
_below = lambda draft: [*_near(draft)[:2], -0.5]  # noqa: E731

# Clients. Only DIRECT is ever asked for.
_command("connect", 0.3, method=constant("DIRECT"))
_command("disconnect", 0.2)
_query("isConnected getConnectionInfo getAPIVersion isNumpyEnabled", 0.4)
_command("setTimeOut", 0.3, timeOutInSeconds=real(5, 20))
_command("setAdditionalSearchPath", 0.5, path=one_of(Source("DATA"), Source("MODELS")))
_command("syncBodyInfo")
_command("syncUserData", bodyUniqueId=Maybe(body))
_command("loadPlugin", 0.3, pluginPath=one_of("./missing"), postFix=Maybe(one_of("_plugin")))
_command("unloadPlugin", 0.3, pluginUniqueId=one_of(-1, 40))
_command(
    "executePluginCommand",
    0.3,
    pluginUniqueId=one_of(-1, 40),
    textArgument=Maybe(one_of("text")),
    intArgs=Maybe(one_of([1, 2])),
    floatArgs=Maybe(_small),
)

# The world
_command("stepSimulation", 45)
_command("performCollisionDetection", 3)
_command(
    "resetSimulation",
    1,
    flags=Maybe(
        constant(
            "RESET_USE_DEFORMABLE_WORLD RESET_USE_SIMPLE_BROADPHASE "
            "RESET_USE_DISCRETE_DYNAMICS_WORLD"
        ),
        0.4,
    ),
)
_command("setGravity", gravX=real(-1, 1), gravY=_zero, gravZ=real(-10, -2, 0, 3))
_command("setTimeStep", 2, timeStep=one_of(0.001, 0.002, 0.005, 0.01))
_command("setRealTimeSimulation", enableRealTimeSimulation=flag)
_command("setDefaultContactERP", defaultContactERP=amount(0.05, 0.9))
_command("setInternalSimFlags", 0.5, flags=one_of(0, 1, 2, 4))
_command(
    "setPhysicsEngineParameter",
    6,
    fixedTimeStep=_rare(one_of(0.002, 0.005, 0.01, -1)),
    numSolverIterations=_rare(one_of(10, 50, 150, -1)),
    useSplitImpulse=_rare(flag),
    splitImpulsePenetrationThreshold=_rare(real(-0.04, 0.01)),
    numSubSteps=Maybe(one_of(0, 1, 2, 4, -1)),
    collisionFilterMode=_rare(flag),
    contactBreakingThreshold=_rare(amount(0.001, 0.02)),
    maxNumCmdPer1ms=_rare(one_of(-1, 1000)),
    enableFileCaching=_rare(flag),
    restitutionVelocityThreshold=_rare(amount(0.05, 1)),
    erp=_rare(amount(0.05, 0.8)),
    contactERP=_rare(amount(0.05, 0.8)),
    frictionERP=_rare(amount(0.05, 0.8)),
    enableConeFriction=_rare(flag),
    deterministicOverlappingPairs=_rare(flag),
    allowedCcdPenetration=_rare(amount(0.001, 0.04)),
    jointFeedbackMode=_rare(one_of(0, 1, 2, 3)),
    solverResidualThreshold=_rare(one_of(0, 1e-12, 1e-5)),
    contactSlop=_rare(amount(1e-5, 1e-3)),
    enableSAT=_rare(flag),
    constraintSolverType=Maybe(
        constant(
            "CONSTRAINT_SOLVER_LCP_SI CONSTRAINT_SOLVER_LCP_PGS CONSTRAINT_SOLVER_LCP_DANTZIG"
        ),
        0.03,
    ),
    globalCFM=_rare(amount(1e-6, 1e-4)),
    minimumSolverIslandSize=_rare(one_of(0, 1, 128)),
    reportSolverAnalytics=_rare(flag),
    warmStartingFactor=_rare(amount(0.1, 0.9)),
    sparseSdfVoxelSize=_rare(real(0.1, 0.3)),
    numNonContactInnerIterations=_rare(one_of(1, 3)),
)
_query("getPhysicsEngineParameters", 2)

# Saved states and logs. Their files go to the current folder, which is a temporary one.
_command("saveState", 3, "state")
_command(
    "restoreState",
    3,
    stateId=Maybe(earlier("state"), 0.95),
    fileName=Maybe(one_of("world.bullet"), 0.1),
)
_command("removeState", 0.5, stateUniqueId=earlier("state"))
_command("saveBullet", bulletFileName=one_of("world.bullet"))
_command("loadBullet", 0.3, bulletFileName=one_of("world.bullet"))
_command("saveWorld", 0.5, worldFileName=one_of("world.py"))
_command(
    "startStateLogging",
    1,
    "log",
    loggingType=constant(
        "STATE_LOGGING_GENERIC_ROBOT STATE_LOGGING_CONTACT_POINTS STATE_LOGGING_VR_CONTROLLERS"
    ),
    fileName=one_of("first.log", "second.log"),
    objectUniqueIds=Maybe(several(body, 1)),
    maxLogDof=Maybe(one_of(2, 12, 20)),
    bodyUniqueIdA=Maybe(body),
    bodyUniqueIdB=_rare(body),
    linkIndexA=_rare(link),
    linkIndexB=_rare(link),
    deviceTypeFilter=_rare(one_of(1)),
    logFlags=Maybe(one_of(0, 1, 2, 3)),
)
_command("stopStateLogging", 0.5, loggingId=earlier("log"))
_command("submitProfileTiming", 0.3, eventName=Maybe(one_of("event"), 0.8))

# Bodies. The arguments that say what is made are drawn in `scenes`.
_command(
    "loadURDF",
    4,
    fileName=one_of("missing.urdf"),
    basePosition=Maybe(place),
    baseOrientation=Maybe(turn),
    useMaximalCoordinates=Maybe(flag, 0.1),
    useFixedBase=Maybe(flag, 0.1),
    flags=Maybe(
        constant(
            "URDF_USE_INERTIA_FROM_FILE URDF_USE_INERTIA_FROM_FILE URDF_USE_SELF_COLLISION "
            "URDF_MAINTAIN_LINK_ORDER URDF_ENABLE_SLEEPING URDF_USE_IMPLICIT_CYLINDER "
            "URDF_MERGE_FIXED_LINKS URDF_ENABLE_CACHED_GRAPHICS_SHAPES URDF_INITIALIZE_SAT_FEATURES"
        )
    ),
    globalScaling=Maybe(real(1, 1.3, 0, -1), 0.1),
)
_command(
    "loadSDF",
    sdfFileName=_source(catalogue.CRATES.path),
    useMaximalCoordinates=Maybe(flag),
    globalScaling=Maybe(real(0.8, 1.3)),
)
_command(
    "loadMJCF",
    mjcfFileName=_source(catalogue.PENDULUM.path),
    flags=Maybe(constant("URDF_USE_SELF_COLLISION URDF_USE_INERTIA_FROM_FILE")),
    useMultiBody=_rare(flag),
)
_command(
    "loadSoftBody",
    0.5,
    fileName=_source(catalogue.CLOTH),
    basePosition=Maybe(lambda draft: place(draft, 0.5), 1),
    baseOrientation=Maybe(turn),
    scale=Maybe(real(0.1, 0.3), 1),
    mass=_often(real(0.5, 2)),
    collisionMargin=Maybe(real(0.005, 0.02)),
    useMassSpring=_often(flag),
    useBendingSprings=Maybe(flag),
    useNeoHookean=_rare(_zero),
    springElasticStiffness=Maybe(real(10, 40)),
    springDampingStiffness=Maybe(real(0.05, 0.2)),
    springDampingAllDirections=_rare(flag),
    springBendingStiffness=_rare(real(0.1, 1)),
    NeoHookeanMu=_rare(real(50, 100)),
    NeoHookeanLambda=_rare(real(50, 100)),
    NeoHookeanDamping=_rare(real(0.01, 0.1)),
    frictionCoeff=Maybe(real(0, 1)),
    useFaceContact=_rare(flag),
    useSelfCollision=_rare(flag),
    repulsionStiffness=_rare(real(0.5, 10)),
    simFileName=_rare(one_of("")),
)


def _per_link(generate: Generator) -> Maybe:
    return Maybe(lambda draft: [generate(draft) for _ in draft.given.get("linkMasses", ())], 0)


_command(
    "createMultiBody",
    3,
    baseMass=Maybe(one_of(0, 0.5, 2), 0.9),
    baseCollisionShapeIndex=Maybe(earlier("shape"), 0.9),
    baseVisualShapeIndex=Maybe(earlier("visual")),
    basePosition=Maybe(place, 1),
    baseOrientation=Maybe(turn),
    baseInertialFramePosition=_rare(vector(0.02)),
    baseInertialFrameOrientation=_rare(turn),
    linkMasses=Maybe(one_of([]), 0),
    linkCollisionShapeIndices=_per_link(earlier("shape")),
    linkVisualShapeIndices=_per_link(_none),
    linkPositions=_per_link(one_of([0, 0, 0.3])),
    linkOrientations=_per_link(one_of([0, 0, 0, 1])),
    linkInertialFramePositions=_per_link(one_of([0, 0, 0])),
    linkInertialFrameOrientations=_per_link(one_of([0, 0, 0, 1])),
    linkParentIndices=_per_link(_zero),
    linkJointTypes=_per_link(constant("JOINT_REVOLUTE")),
    linkJointAxis=_per_link(axis),
    useMaximalCoordinates=Maybe(flag, 0.2),
    flags=_rare(constant("URDF_ENABLE_SLEEPING URDF_USE_SELF_COLLISION")),
    batchPositions=Maybe(several(place, 3), 0.12),
)
_command("removeBody", 3, bodyUniqueId=body)

_solid = constant("GEOM_BOX GEOM_BOX GEOM_SPHERE GEOM_CYLINDER GEOM_CAPSULE")
_size = real(0.05, 0.15)
_corners = one_of(catalogue.CORNERS)
_faces = one_of(catalogue.FACES)
_mesh = _source(catalogue.MESH)
_command(
    "createCollisionShape",
    2,
    "shape",
    shapeType=_solid,
    radius=Maybe(_size, 1),
    halfExtents=Maybe(extents, 1),
    height=Maybe(_size, 1),
    fileName=Maybe(_mesh, 0),
    meshScale=_rare(one_of([1, 1, 1])),
    planeNormal=_rare(one_of([0, 0, 1])),
    flags=_rare(one_of(0, 1)),
    collisionFramePosition=_rare(vector(0.03)),
    collisionFrameOrientation=_rare(turn),
    vertices=Maybe(_corners, 0),
    indices=Maybe(_faces, 0),
    heightfieldTextureScaling=_rare(one_of(1.0)),
    heightfieldData=Maybe(several(real(0, 0.01), 16), 0),
    numHeightfieldRows=Maybe(one_of(4), 0),
    numHeightfieldColumns=Maybe(one_of(4), 0),
    replaceHeightfieldIndex=Maybe(_none, 0),
)
_command(
    "createVisualShape",
    0.5,
    "visual",
    shapeType=_solid,
    radius=Maybe(_size),
    halfExtents=Maybe(extents),
    length=Maybe(_size),
    fileName=_rare(_mesh),
    meshScale=_rare(extents),
    planeNormal=_rare(axis),
    flags=_rare(_zero),
    rgbaColor=Maybe(rgba),
    specularColor=Maybe(colour),
    visualFramePosition=Maybe(_small),
    visualFrameOrientation=Maybe(turn),
    vertices=_rare(_corners),
    indices=_rare(_faces),
    normals=_rare(several(axis, 4)),
    uvs=_rare(several(one_of([0, 1]), 4)),
)
_PARTS: dict[str, Generator] = {
    "shapeTypes": several(_solid, 2),
    "radii": Maybe(several(_size, 2), 1),
    "halfExtents": Maybe(several(extents, 2), 1),
    "lengths": Maybe(several(_size, 2), 1),
    "fileNames": _rare(several(_mesh, 2)),
    "meshScales": _rare(several(extents, 2)),
    "planeNormals": _rare(several(axis, 2)),
    "flags": _rare(several(_zero, 2)),
}
_command(
    "createCollisionShapeArray",
    1,
    "shape",
    **_PARTS,
    collisionFramePositions=_often(several(_small, 2)),
    collisionFrameOrientations=Maybe(several(turn, 2)),
)
_command(
    "createVisualShapeArray",
    0.3,
    "visual",
    **_PARTS,
    rgbaColors=Maybe(several(rgba, 2)),
    visualFramePositions=Maybe(several(_small, 2)),
    visualFrameOrientations=Maybe(several(turn, 2)),
)
_command("removeCollisionShape", 0.5, collisionShapeId=earlier("shape"))
_command("unsupportedChangeScaling", 0.5, bodyUniqueId=body, scaling=several(real(0.8, 1.2), 3))
_command(
    "vhacd",
    0.2,
    fileNameIn=_mesh,
    fileNameOut=one_of("hulls.obj"),
    fileNameLogging=one_of("hulls.log"),
    concavity=Maybe(real(0.1, 0.5)),
    alpha=Maybe(real(0.01, 0.1)),
    beta=Maybe(real(0.01, 0.1)),
    gamma=Maybe(real(0.001, 0.01)),
    minVolumePerCH=Maybe(real(0.001, 0.01)),
    resolution=Maybe(one_of(1000), 1),  # The default takes seconds.
    maxNumVerticesPerCH=Maybe(one_of(8)),
    depth=Maybe(one_of(1), 1),
    planeDownsampling=Maybe(one_of(4)),
    convexhullDownsampling=Maybe(one_of(4)),
    pca=Maybe(_zero),
    mode=Maybe(_zero),
    convexhullApproximation=Maybe(one_of(1)),
)
_command(
    "changeDynamics",
    10,
    bodyUniqueId=body,
    linkIndex=link,
    mass=Maybe(amount(0.2, 3), 0.15),
    lateralFriction=Maybe(amount(0.2, 2), 0.2),
    spinningFriction=_rare(amount(0.001, 0.02)),
    rollingFriction=_rare(amount(0.001, 0.02)),
    restitution=_rare(amount(0.1, 0.9)),
    linearDamping=Maybe(amount(0.01, 0.5), 0.1),
    angularDamping=Maybe(amount(0.01, 0.5), 0.1),
    contactStiffness=_rare(amount(1e3, 1e5)),
    contactDamping=_rare(amount(10, 300)),
    frictionAnchor=_rare(flag),
    localInertiaDiagonal=_rare(several(real(0.01, 0.02), 3)),
    ccdSweptSphereRadius=_rare(amount(0.001, 0.02)),
    contactProcessingThreshold=_rare(amount(0.001, 0.02)),
    activationState=_rare(
        constant(
            "ACTIVATION_STATE_ENABLE_SLEEPING ACTIVATION_STATE_DISABLE_SLEEPING "
            "ACTIVATION_STATE_WAKE_UP ACTIVATION_STATE_SLEEP"
        )
    ),
    jointDamping=Maybe(amount(0.001, 0.02), 0.1),
    anisotropicFriction=Maybe(several(real(0.3, 1), 3), 0.04),
    maxJointVelocity=Maybe(amount(2, 50), 0.1),
    collisionMargin=_rare(amount(0.001, 0.004)),
    jointLowerLimit=Maybe(real(-1.5, -0.1, 0.3), 0.2),
    jointUpperLimit=Maybe(real(0.1, 1.5, -0.3), 0.3),
    jointLimitForce=_rare(amount(10, 1000)),
    sleepThreshold=_rare(amount(0.01, 1)),
)
_command(
    "setCollisionFilterPair",
    2,
    bodyUniqueIdA=body,
    bodyUniqueIdB=other_body,
    linkIndexA=one_of(-1, -1, 0, 1),
    linkIndexB=link,
    enableCollision=flag,
)
_command(
    "setCollisionFilterGroupMask",
    2,
    bodyUniqueId=body,
    linkIndexA=link,
    collisionFilterGroup=one_of(0, 1, 2, 4),
    collisionFilterMask=one_of(0, 1, 3, -1),
)

# Their states
_command("resetBasePositionAndOrientation", 5, bodyUniqueId=body, posObj=new_place, ornObj=turn)
_command(
    "resetBaseVelocity",
    3,
    objectUniqueId=body,
    linearVelocity=_often(_near),
    angularVelocity=_often(vector(2)),
)
_positions, _rates, _forces = multi_dof(target, True), multi_dof(rate), multi_dof(force)
_command(
    "resetJointState",
    4,
    bodyUniqueId=machine,
    jointIndex=joint,
    targetValue=target,
    targetVelocity=_often(rate),
)
_command(
    "resetJointStateMultiDof",
    2,
    bodyUniqueId=machine,
    jointIndex=joint,
    targetValue=first(_positions),
    targetVelocity=_often(first(_rates)),
)
_command(
    "resetJointStatesMultiDof",
    2,
    bodyUniqueId=machine,
    jointIndices=joints,
    targetValues=_positions,
    targetVelocities=_often(_rates),
)
_command("resetMeshData", 0.3, bodyUniqueId=soft_body, vertices=several(_near, 25))

# Motors and forces
_mode = constant(
    "VELOCITY_CONTROL VELOCITY_CONTROL POSITION_CONTROL POSITION_CONTROL TORQUE_CONTROL PD_CONTROL"
)


def _any_mode(draft: Draft) -> Any:
    return draft.choice((Source("p.STABLE_PD_CONTROL"), 9)) if draft.is_odd() else _mode(draft)


_command(
    "setJointMotorControl2",
    14,
    bodyUniqueId=machine,
    jointIndex=joint,
    controlMode=_any_mode,
    targetPosition=_often(target),
    targetVelocity=_often(rate),
    force=Maybe(force, 0.85),
    positionGain=Maybe(position_gain),
    velocityGain=Maybe(velocity_gain),
    maxVelocity=Maybe(amount(0.5, 5), 0.15),
)
_command(
    "setJointMotorControlArray",
    8,
    bodyUniqueId=machine,
    jointIndices=joints,
    controlMode=_any_mode,
    targetPositions=_often(for_each_joint(target)),
    targetVelocities=_often(for_each_joint(rate)),
    forces=Maybe(for_each_joint(force), 0.85),
    positionGains=Maybe(for_each_joint(position_gain)),
    velocityGains=Maybe(for_each_joint(velocity_gain)),
)
_command(
    "setJointMotorControl",
    3,
    bodyUniqueId=machine,
    jointIndex=joint,
    controlMode=_any_mode,
    first=target,
    second=_often(force),
    third=Maybe(velocity_gain),
    fourth=Maybe(position_gain, 0.15),
    fifth=Maybe(velocity_gain, 0.15),
)
_command(
    "setJointMotorControlMultiDof",
    6,
    bodyUniqueId=machine,
    jointIndex=joint,
    controlMode=_any_mode,
    targetPosition=_often(first(_positions)),
    targetVelocity=_often(first(_rates)),
    force=Maybe(first(_forces), 0.85),
    positionGain=Maybe(position_gain),
    velocityGain=Maybe(velocity_gain),
    maxVelocity=_rare(amount(0.5, 5)),
    damping=_rare(amount(0.1, 1)),
)
_command(
    "setJointMotorControlMultiDofArray",
    4,
    bodyUniqueId=machine,
    jointIndices=joints,
    controlMode=_any_mode,
    targetPositions=_often(_positions),
    targetVelocities=_often(_rates),
    forces=Maybe(_forces, 0.85),
    positionGains=Maybe(for_each_joint(position_gain)),
    velocityGains=Maybe(for_each_joint(velocity_gain)),
    maxVelocities=_rare(for_each_joint(amount(0.5, 5))),
)
_frame = constant("WORLD_FRAME LINK_FRAME")
_command(
    "applyExternalForce",
    4,
    objectUniqueId=body,
    linkIndex=link,
    forceObj=vector(15),
    posObj=_small,
    flags=lambda draft: 0 if draft.is_odd() else _frame(draft),
)
_command(
    "applyExternalTorque", 3, objectUniqueId=body, linkIndex=link, torqueObj=_near, flags=_frame
)
_command(
    "enableJointForceTorqueSensor",
    3,
    bodyUniqueId=machine,
    jointIndex=joint,
    enableSensor=Maybe(flag),
)

# Constraints. `scenes` draws which links they tie.
_command(
    "createConstraint",
    4,
    "tie",
    parentBodyUniqueId=body,
    parentLinkIndex=link,
    childBodyUniqueId=other_body,
    childLinkIndex=link,
    jointType=constant("JOINT_FIXED JOINT_POINT2POINT JOINT_PRISMATIC JOINT_GEAR JOINT_REVOLUTE"),
    jointAxis=axis,
    parentFramePosition=_small,
    childFramePosition=_small,
    parentFrameOrientation=_rare(turn),
    childFrameOrientation=_rare(turn),
)
_command(
    "changeConstraint",
    3,
    userConstraintUniqueId=earlier("tie"),
    jointChildPivot=Maybe(_near),
    jointChildFrameOrientation=_rare(turn),
    maxForce=_often(real(5, 200, 0, -1, float("inf"))),
    gearRatio=Maybe(one_of(-1, 1, 2, -0.5, 0)),
    gearAuxLink=_rare(one_of(-1, 0)),
    relativePositionTarget=_rare(target),
    erp=Maybe(amount(0.05, 0.5)),
)
_command("removeConstraint", userConstraintUniqueId=earlier("tie"))
_command(
    "createSoftBodyAnchor",
    0.5,
    "tie",
    softBodyBodyUniqueId=soft_body,
    nodeIndex=one_of(0, 4, 24),
    bodyUniqueId=Maybe(other_body, 0.6),
    linkIndex=Maybe(_none),
    bodyFramePosition=Maybe(_small),
)
_query("getConstraintInfo getConstraintState", 2, constraintUniqueId=earlier("tie"))
_query("getConstraintUniqueId getBodyUniqueId", serialIndex=one_of(0, 1, 2, 3, 5))
_query("getNumBodies getNumConstraints", 2)

# User data
_key = one_of("name", "colour")
_command(
    "addUserData",
    1.5,
    "data",
    bodyUniqueId=body,
    key=_key,
    value=one_of("red", ""),
    linkIndex=Maybe(link),
    visualShapeIndex=Maybe(one_of(-1, 0)),
)
_command("removeUserData", 0.5, userDataId=earlier("data"))
_query("getUserData", userDataId=lambda draft: draft.choice((0, earlier("data")(draft))))
_query(
    "getUserDataId",
    bodyUniqueId=body,
    key=_key,
    linkIndex=Maybe(link),
    visualShapeIndex=Maybe(_none),
)
_query("getUserDataInfo", bodyUniqueId=body, userDataIndex=one_of(0, 1))

# Questions about bodies
_query("getNumUserData getBodyInfo getNumJoints computeDofCount", bodyUniqueId=body)
_query("getBasePositionAndOrientation getBaseVelocity", 2, bodyUniqueId=body)
_query(
    "getJointInfo getJointState getJointStateMultiDof", 3, bodyUniqueId=machine, jointIndex=joint
)
_query("getJointStates", 2, bodyUniqueId=machine, jointIndices=joints)
_query("getJointStatesMultiDof", 2, bodyUniqueId=machine, jointIndex=joints)
_KINEMATICS = {"computeLinkVelocity": Maybe(flag, 0.5), "computeForwardKinematics": Maybe(flag)}
_query("getLinkState", 3, bodyUniqueId=machine, linkIndex=link, **_KINEMATICS)
_query("getLinkStates", 2, bodyUniqueId=machine, linkIndices=joints, **_KINEMATICS)
_query("getDynamicsInfo", 4, bodyUniqueId=body, linkIndex=link)
_query("getAABB", 2, bodyUniqueId=body, linkIndex=Maybe(link))
_query("getCollisionShapeData", objectUniqueId=body, linkIndex=link)
_query("getVisualShapeData", objectUniqueId=body, flags=Maybe(flag))
_query(
    "getMeshData",
    bodyUniqueId=body,
    linkIndex=Maybe(link),
    collisionShapeIndex=Maybe(one_of(-1, 0)),
    flags=Maybe(flag),
)
_query("getTetraMeshData", 0.3, bodyUniqueId=soft_body, flags=Maybe(flag))

# Questions about collisions
_query(
    "getContactPoints",
    10,
    bodyA=Maybe(body, 0.6),
    bodyB=Maybe(other_body),
    linkIndexA=Maybe(one_of(-2, -1, 0, 1), 0.15),
    linkIndexB=Maybe(link, 0.15),
)
_query(
    "getClosestPoints",
    3,
    bodyA=body,
    bodyB=other_body,
    distance=real(0.01, 3),
    linkIndexA=Maybe(one_of(-2, -1, 0)),
    linkIndexB=Maybe(link),
    collisionShapeA=_rare(earlier("shape")),
    collisionShapeB=_rare(earlier("shape")),
    collisionShapePositionA=_rare(place),
    collisionShapePositionB=_rare(place),
    collisionShapeOrientationA=_rare(turn),
    collisionShapeOrientationB=_rare(turn),
)
_query(
    "getOverlappingObjects",
    2,
    aabbMin=one_of([-9, -9, -9], [-1, -1, 0.05], [0.9, 0.9, 0.9]),
    aabbMax=one_of([30, 30, 30], [1, 1, 1]),
)
_query(
    "rayTest",
    2,
    rayFromPosition=_above,
    rayToPosition=_below,
    collisionFilterMask=Maybe(one_of(-1, 1, 2)),
    reportHitNumber=Maybe(one_of(-1, 0, 1)),
)
_query(
    "rayTestBatch",
    2,
    rayFromPositions=several(_above, 3),
    rayToPositions=several(_below, 3),
    numThreads=Maybe(one_of(1)),
    parentObjectUniqueId=Maybe(body),
    parentLinkIndex=Maybe(_none),
    reportHitNumber=_rare(one_of(-1, 0, 1)),
    collisionFilterMask=Maybe(one_of(-1, 1, 2)),
    fractionEpsilon=_rare(real(0.001, 0.01)),
)

# Dynamics and kinematics
_each = for_each_freedom(real(-0.5, 0.5))
_MOTION = {"objPositions": _each, "objVelocities": _each, "objAccelerations": _each}
_query("calculateInverseDynamics", bodyUniqueId=machine, **_MOTION, flags=Maybe(_zero))
_query("calculateJacobian", bodyUniqueId=machine, linkIndex=link, localPosition=_small, **_MOTION)
_query("calculateMassMatrix", bodyUniqueId=machine, objPositions=_each, flags=Maybe(_zero))
_SEARCH = {
    "lowerLimits": _rare(for_each_freedom(_none)),
    "upperLimits": _rare(for_each_freedom(one_of(1))),
    "jointRanges": _rare(for_each_freedom(one_of(2))),
    "restPoses": _rare(_each),
    "jointDamping": Maybe(for_each_freedom(one_of(0.1))),
    "solver": _rare(constant("IK_DLS")),
    "currentPositions": _rare(_each),
    "maxNumIterations": Maybe(one_of(1, 5)),
    "residualThreshold": _rare(one_of(1e-3)),
}
_query(
    "calculateInverseKinematics",
    bodyUniqueId=machine,
    endEffectorLinkIndex=joint,
    targetPosition=_near,
    targetOrientation=Maybe(turn),
    **_SEARCH,
)
_query(
    "calculateInverseKinematics2",
    bodyUniqueId=machine,
    endEffectorLinkIndices=joints,
    targetPositions=for_each_joint(_near),
    **_SEARCH,
)

# Arithmetic
_ENDS = {"quaternionStart": turn, "quaternionEnd": turn}
_query("getDifferenceQuaternion getAxisDifferenceQuaternion", 0.3, **_ENDS)
_query("calculateVelocityQuaternion", 0.3, **_ENDS, deltaTime=real(0.01, 1))
_query("getQuaternionSlerp", 0.3, **_ENDS, interpolationFraction=real(0, 1))
_query(
    "getEulerFromQuaternion getMatrixFromQuaternion getAxisAngleFromQuaternion",
    0.3,
    quaternion=turn,
)
_query("getQuaternionFromEuler", 0.3, eulerAngles=_near)
_query("getQuaternionFromAxisAngle", 0.3, axis=axis, angle=target)
_query("rotateVector", 0.3, quaternion=turn, vector=_near)
_query("invertTransform", 0.3, position=_near, orientation=turn)
_query(
    "multiplyTransforms",
    0.3,
    positionA=_near,
    orientationA=turn,
    positionB=_near,
    orientationB=turn,
)
_angle, _one = real(-60, 60), one_of(1)
_DEPTHS = {"nearVal": real(0.01, 0.1), "farVal": real(5, 20)}
_query("computeProjectionMatrix", 0.3, left=_none, right=_one, bottom=_none, top=_one, **_DEPTHS)
_query("computeProjectionMatrixFOV", 0.3, fov=real(40, 90), aspect=_one, **_DEPTHS)
_query(
    "computeViewMatrix",
    0.3,
    cameraEyePosition=_above,
    cameraTargetPosition=_near,
    cameraUpVector=axis,
)
_query(
    "computeViewMatrixFromYawPitchRoll",
    0.3,
    cameraTargetPosition=_near,
    distance=real(1, 3),
    yaw=_angle,
    pitch=_angle,
    roll=_angle,
    upAxisIndex=one_of(1, 2),
)

# Pictures
_view = _source("p.computeViewMatrix([3, 0, 2], [0, 0, 0], [0, 0, 1])")
_projection = _source("p.computeProjectionMatrixFOV(60, 1, 0.1, 20)")
_pixels = one_of(4, 8)
_query(
    "getCameraImage",
    0.7,
    width=_pixels,
    height=_pixels,
    viewMatrix=_often(_view),
    projectionMatrix=_often(_projection),
    lightDirection=_rare(axis),
    lightColor=_rare(colour),
    lightDistance=_rare(real(1, 3)),
    shadow=_rare(flag),
    lightAmbientCoeff=_rare(real(0, 1)),
    lightDiffuseCoeff=_rare(real(0, 1)),
    lightSpecularCoeff=_rare(real(0, 1)),
    renderer=Maybe(constant("ER_TINY_RENDERER")),
    flags=Maybe(constant("ER_SEGMENTATION_MASK_OBJECT_AND_LINKINDEX ER_NO_SEGMENTATION_MASK")),
    projectiveTextureView=_rare(_view),
    projectiveTextureProj=_rare(_projection),
)
_query("renderImage", 0.3, width=_pixels, height=_pixels, view=_view, projection=_projection)
_command("loadTexture", 0.3, "texture", textureFilename=_source(catalogue.TEXTURE))
_command(
    "changeTexture",
    0.3,
    textureUniqueId=earlier("texture"),
    pixels=one_of([255] * 12),
    width=one_of(2),
    height=one_of(2),
)
_command(
    "changeVisualShape resetVisualShapeData",
    0.5,
    objectUniqueId=body,
    linkIndex=link,
    shapeIndex=Maybe(one_of(-1, 0)),
    textureUniqueId=Maybe(earlier("texture")),
    rgbaColor=_often(rgba),
    specularColor=Maybe(colour),
    flags=_rare(_zero),
)

# Windows and devices, of which DIRECT has none
_ITEM = {
    "parentObjectUniqueId": Maybe(body),
    "parentLinkIndex": Maybe(_none),
    "replaceItemUniqueId": Maybe(earlier("item")),
}
_life = Maybe(real(0, 1))
_command(
    "addUserDebugLine",
    0.3,
    "item",
    lineFromXYZ=_near,
    lineToXYZ=_near,
    lineColorRGB=Maybe(colour),
    lineWidth=Maybe(_one),
    lifeTime=_life,
    **_ITEM,
)
_command(
    "addUserDebugPoints",
    0.3,
    "item",
    pointPositions=several(_near, 2),
    pointColorsRGB=several(colour, 2),
    pointSize=Maybe(_one),
    lifeTime=_life,
    **_ITEM,
)
_command(
    "addUserDebugText",
    0.3,
    "item",
    text=one_of("text"),
    textPosition=_near,
    textColorRGB=Maybe(colour),
    textSize=Maybe(_one),
    lifeTime=_life,
    textOrientation=Maybe(turn),
    **_ITEM,
)
_command(
    "addUserDebugParameter",
    0.3,
    "item",
    paramName=one_of("speed"),
    rangeMin=Maybe(_none),
    rangeMax=Maybe(_one),
    startValue=Maybe(_zero),
)
_query("readUserDebugParameter", 0.3, itemUniqueId=earlier("item"))
_command("removeUserDebugItem", 0.3, itemUniqueId=earlier("item"))
_command("removeAllUserDebugItems removeAllUserParameters", 0.3)
_command(
    "setDebugObjectColor",
    0.3,
    objectUniqueId=body,
    linkIndex=link,
    objectDebugColorRGB=Maybe(colour),
)
_command(
    "configureDebugVisualizer",
    0.3,
    flag=_often(constant("COV_ENABLE_RENDERING COV_ENABLE_GUI COV_ENABLE_Y_AXIS_UP")),
    enable=_often(flag),
    lightPosition=_rare(_above),
    shadowMapResolution=_rare(one_of(256)),
    shadowMapWorldSize=_rare(one_of(10)),
    remoteSyncTransformInterval=_rare(real(0.01, 0.1)),
    shadowMapIntensity=_rare(real(0, 1)),
    rgbBackground=_rare(colour),
)
_command(
    "resetDebugVisualizerCamera",
    0.3,
    cameraDistance=real(1, 3),
    cameraYaw=_angle,
    cameraPitch=_angle,
    cameraTargetPosition=_near,
)
_command(
    "setVRCameraState",
    0.3,
    rootPosition=Maybe(_near),
    rootOrientation=Maybe(turn),
    trackObject=Maybe(body),
    trackObjectFlag=Maybe(flag),
)
_query("getDebugVisualizerCamera getKeyboardEvents getMouseEvents", 0.3)
_query("getVREvents", 0.3, deviceTypeFilter=Maybe(one_of(1, 2)), allAnalogAxes=Maybe(flag))
