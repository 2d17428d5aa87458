"""pybullet's functions that need no wrapper, by the reason why.

A test fails if pybullet has a function that is neither here nor wrapped.

For a new one, read its source in Bullet. Wrap it if it changes what the record tells of, or reports
what nhcontact solves. Otherwise list it here. Either way, give it arguments in
differential/functions.py.
"""

_BY_REASON = {
    "It only computes, and sends no command.": """
        calculateVelocityQuaternion computeProjectionMatrix computeProjectionMatrixFOV
        computeViewMatrix computeViewMatrixFromYawPitchRoll getAPIVersion
        getAxisAngleFromQuaternion getAxisDifferenceQuaternion getDifferenceQuaternion
        getEulerFromQuaternion getMatrixFromQuaternion getQuaternionFromAxisAngle
        getQuaternionFromEuler getQuaternionSlerp invertTransform isNumpyEnabled
        multiplyTransforms rotateVector
    """,
    "It is about the connection or the profiler, not the world.": """
        getConnectionInfo isConnected setTimeOut submitProfileTiming
    """,
    "It reads a body's description, which we leave as it is. Helpers come last in the list.": """
        computeDofCount getBodyInfo getBodyUniqueId getCollisionShapeData getDynamicsInfo
        getJointInfo getMeshData getNumJoints getTetraMeshData getVisualShapeData
    """,
    "It reads positions and velocities, which each step writes back to Bullet.": """
        getAABB getBasePositionAndOrientation getBaseVelocity getLinkState getLinkStates
    """,
    "It works on Bullet's model of a body, and leaves the body's state alone.": """
        calculateInverseDynamics calculateInverseKinematics calculateInverseKinematics2
        calculateJacobian calculateMassMatrix
    """,
    "It tests shapes where they stand. It heeds no pair filter, and meets no helper.": """
        getClosestPoints rayTest rayTestBatch
    """,
    "It reads the list of constraints, in which ours are only during a step.": """
        getConstraintInfo getConstraintUniqueId getNumConstraints
    """,
    "It is about user data, of which we add none to a client that has a record.": """
        addUserData getNumUserData getUserData getUserDataId getUserDataInfo removeUserData
        syncUserData
    """,
    "It draws, or changes how things look.": """
        addUserDebugLine addUserDebugParameter addUserDebugPoints addUserDebugText changeTexture
        changeVisualShape configureDebugVisualizer createVisualShape createVisualShapeArray
        getCameraImage getDebugVisualizerCamera loadTexture readUserDebugParameter
        removeAllUserDebugItems removeAllUserParameters removeUserDebugItem renderImage
        resetDebugVisualizerCamera resetVisualShapeData setDebugObjectColor setVRCameraState
    """,
    "It reads events that we do not take.": "getKeyboardEvents getVREvents",
    "It acts on a soft body, whose world shares each step with Bullet's solver.": """
        createSoftBodyAnchor resetMeshData
    """,
    "Bullet refuses it for a shape that a body has, and a new shape overwrites its record.": """
        removeCollisionShape
    """,
    "Bullet stores the flags, and never acts on them.": "setInternalSimFlags",
    "It turns one file into another.": "vhacd",
}
SAFE = {name: reason for reason, names in _BY_REASON.items() for name in names.split()}
