// The peer of the arms suite: OMPL's RRTConnect, with FCL on the same meshes as its validity test.
// It checks motions at a segment fraction of 0.005, and compares boxes before each pair.
//
//     peer ROBOT PROBLEM SEED SECONDS    one run, as a line of JSON
//
// arms.py writes both files, as words and numbers.

#include <fcl/fcl.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

#include <chrono>
#include <fstream>
#include <iostream>

namespace base = ompl::base;
using Numbers = std::vector<double>;
using Pose = fcl::Transform3d;

Numbers read_numbers(std::istream &in, size_t count) {
    Numbers numbers(count);
    for (double &number : numbers) in >> number;
    return numbers;
}

size_t read_count(std::istream &in) { return static_cast<size_t>(read_numbers(in, 1)[0]); }

fcl::Vector3d read_vector(std::istream &in) { return fcl::Vector3d(read_numbers(in, 3).data()); }

Pose read_pose(std::istream &in) {
    const fcl::Vector3d position = read_vector(in);
    return Eigen::Translation3d(position) * Eigen::Quaterniond(read_numbers(in, 4).data()).normalized();
}

// A shape in the frame of a joint. Frame 0 is the world.
struct Part {
    size_t frame;
    Pose own, pose;
    std::shared_ptr<fcl::CollisionGeometryd> shape;
    fcl::AABBd box;

    explicit Part(std::istream &in) : frame(read_count(in)), own(read_pose(in)) {
        std::string kind;
        in >> kind;
        if (kind == "box") {
            shape = std::make_shared<fcl::Boxd>(read_vector(in));
        } else if (kind == "sphere") {
            shape = std::make_shared<fcl::Sphered>(read_numbers(in, 1)[0]);
        } else if (kind == "cylinder") {
            const Numbers sizes = read_numbers(in, 2);
            shape = std::make_shared<fcl::Cylinderd>(sizes[1], sizes[0]);
        } else {
            const auto mesh = std::make_shared<fcl::BVHModel<fcl::OBBRSSd>>();
            mesh->beginModel();
            for (size_t left = read_count(in); left > 0; left--) {
                const fcl::Vector3d a = read_vector(in), b = read_vector(in), c = read_vector(in);
                mesh->addTriangle(a, b, c);
            }
            mesh->endModel();
            shape = mesh;
        }
        shape->computeLocalAABB();
        place(Pose::Identity());
    }

    // FCL's own box for a shape that is turned is the one around its sphere, which is looser.
    void place(const Pose &carrier) {
        pose = carrier * own;
        const fcl::AABBd &local = shape->aabb_local;
        const fcl::Vector3d centre = pose * local.center();
        const fcl::Vector3d half = pose.linear().cwiseAbs() * (local.max_ - local.center());
        box = fcl::AABBd(centre - half, centre + half);
    }

    bool hits(const Part &other) const {
        if (!box.overlap(other.box)) return false;
        fcl::CollisionResultd result;
        return fcl::collide(shape.get(), pose, other.shape.get(), other.pose, fcl::CollisionRequestd(), result);
    }
};

std::vector<Part> read_parts(std::istream &in) {
    std::vector<Part> parts;
    for (size_t left = read_count(in); left > 0; left--) parts.emplace_back(in);
    return parts;
}

int main(int, char **arguments) {
    ompl::msg::setLogLevel(ompl::msg::LOG_NONE);
    ompl::RNG::setSeed(std::stoi(arguments[3]));
    std::ifstream robot(arguments[1]), problem(arguments[2]);

    // A chain of joints that each turn about z.
    const size_t count = read_count(robot);
    const auto space = std::make_shared<base::RealVectorStateSpace>();
    std::vector<Pose> origins, frames(count + 1, Pose::Identity());
    for (size_t joint = 0; joint < count; joint++) {
        origins.push_back(read_pose(robot));
        const Numbers limits = read_numbers(robot, 2);
        space->addDimension(limits[0], limits[1]);
    }
    std::vector<Part> parts = read_parts(robot);
    const Numbers pairs = read_numbers(robot, 2 * read_count(robot));
    base::ScopedState<> start(space), goal(space);
    start = read_numbers(problem, count);
    goal = read_numbers(problem, count);
    start.enforceBounds();
    goal.enforceBounds();
    const std::vector<Part> obstacles = read_parts(problem);

    ompl::geometric::SimpleSetup setup(space);
    setup.setStateValidityChecker([&](const base::State *state) {
        const double *values = state->as<base::RealVectorStateSpace::StateType>()->values;
        for (size_t joint = 0; joint < count; joint++) {
            frames[joint + 1] = frames[joint] * origins[joint] * Eigen::AngleAxisd(values[joint], fcl::Vector3d::UnitZ());
        }
        for (size_t at = parts.size(); at-- > 0;) {
            parts[at].place(frames[parts[at].frame]);
            for (const Part &obstacle : obstacles) {
                if (parts[at].frame > 0 && parts[at].hits(obstacle)) return false;
            }
        }
        for (size_t at = 0; at < pairs.size(); at += 2) {
            if (parts[pairs[at]].hits(parts[pairs[at + 1]])) return false;
        }
        return true;
    });
    setup.getSpaceInformation()->setStateValidityCheckingResolution(0.005);
    setup.setStartAndGoalStates(start, goal);
    const auto planner = std::make_shared<ompl::geometric::RRTConnect>(setup.getSpaceInformation());
    setup.setPlanner(planner);
    setup.setup();

    // Given a number of seconds, OMPL would start a thread to watch the clock.
    const auto is_late = base::timedPlannerTerminationCondition(ompl::time::seconds(std::stod(arguments[4])));
    const auto began = std::chrono::steady_clock::now();
    const bool is_solved = planner->solve(is_late) == base::PlannerStatus::EXACT_SOLUTION;
    if (is_solved) setup.simplifySolution();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;

    std::cout.precision(17);
    std::cout << "{\"seconds_to_plan\": " << taken.count() << ", \"path\": [";
    for (size_t at = 0; is_solved && at < setup.getSolutionPath().getStateCount(); at++) {
        Numbers state;
        space->copyToReals(state, setup.getSolutionPath().getState(at));
        for (size_t joint = 0; joint < count; joint++) std::cout << (joint ? ", " : at ? ", [" : "[") << state[joint];
        std::cout << "]";
    }
    std::cout << "]}" << std::endl;
}
