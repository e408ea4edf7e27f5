// The peer of the planning suite: OMPL's RRTConnect at its defaults, with FCL as its validity test.
//
//     peer PROBLEM solve SEED SECONDS    one run, as a line of JSON
//     peer PROBLEM recheck PATHS         1 for each path that collides at a fine step, else 0
//     peer PROBLEM measure PATHS         the space's distance between the ends of each
//
// planning_peer.py writes both files, as words and numbers.

#include <fcl/fcl.h>
#include <ompl/base/spaces/DubinsStateSpace.h>
#include <ompl/base/spaces/ReedsSheppStateSpace.h>
#include <ompl/base/spaces/SE2StateSpace.h>
#include <ompl/base/spaces/SE3StateSpace.h>
#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

#include <chrono>
#include <fstream>
#include <iostream>

namespace base = ompl::base;
using Numbers = std::vector<double>;
using Object = std::shared_ptr<fcl::CollisionObjectd>;

// A recheck takes this many steps for each of the planner's own.
constexpr unsigned FINER = 50;

struct Part {
    Object object;
    fcl::Vector3d offset;
};

struct Cone {
    fcl::Vector3d body, world;
    double cosine;
    bool keep_in;
};

Numbers read_numbers(std::istream &in, size_t count) {
    Numbers numbers(count);
    for (double &number : numbers) in >> number;
    return numbers;
}

fcl::Vector3d read_vector(std::istream &in) { return fcl::Vector3d(read_numbers(in, 3).data()); }

size_t read_count(std::istream &in) { return static_cast<size_t>(read_numbers(in, 1)[0]); }

double seconds_since(std::chrono::steady_clock::time_point start) {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

class Problem {
  public:
    base::StateSpacePtr space;
    Numbers start, goal;
    double tree_seconds = 0;

    explicit Problem(std::istream &in) {
        in >> kind;
        read_space(in);
        start = read_numbers(in, length);
        goal = read_numbers(in, length);
        for (size_t left = read_count(in); left > 0; left--) robot.push_back(read_part(in));
        for (size_t left = read_count(in); left > 0; left--) obstacles.push_back(read_part(in));
        for (size_t left = read_count(in); left > 0; left--) {
            Cone cone{read_vector(in).normalized(), read_vector(in).normalized(), 0, false};
            in >> cone.cosine >> cone.keep_in;
            cones.push_back(cone);
        }
        for (Part &obstacle : obstacles) {
            obstacle.object->setTranslation(obstacle.offset);
            obstacle.object->computeAABB();
            world.registerObject(obstacle.object.get());
        }
        world.setup();
    }

    bool is_free(const base::State *state) {
        const fcl::Transform3d pose = pose_of(state);
        for (const Cone &cone : cones) {
            const bool is_in = (pose.linear() * cone.body).dot(cone.world) > cone.cosine;
            if (is_in != cone.keep_in) return false;
        }
        for (Part &part : robot) {
            part.object->setTransform(pose * Eigen::Translation3d(part.offset));
            fcl::DefaultCollisionData<double> data;
            if (obstacles.size() == 1) {
                fcl::collide(part.object.get(), obstacles[0].object.get(), data.request, data.result);
            } else {
                part.object->computeAABB();
                world.collide(part.object.get(), &data, fcl::DefaultCollisionFunction<double>);
            }
            if (data.result.isCollision()) return false;
        }
        return true;
    }

    bool collides_finely(const std::vector<Numbers> &path) {
        base::ScopedState<> from(space), to(space), between(space);
        for (size_t at = 1; at < path.size(); at++) {
            from = path[at - 1];
            to = path[at];
            // OMPL wants its angles wrapped.
            space->enforceBounds(from.get());
            space->enforceBounds(to.get());
            const unsigned steps = FINER * std::max(1u, space->validSegmentCount(from.get(), to.get()));
            for (unsigned step = 0; step <= steps; step++) {
                space->interpolate(from.get(), to.get(), double(step) / steps, between.get());
                if (!is_free(between.get())) return true;
            }
        }
        return false;
    }

    size_t state_length() const { return length; }

  private:
    std::string kind;
    size_t length = 0;
    std::vector<Part> robot, obstacles;
    std::vector<Cone> cones;
    fcl::DynamicAABBTreeCollisionManagerd world;

    void read_space(std::istream &in) {
        const double radius = read_numbers(in, 1)[0];
        const size_t axes = read_count(in);
        base::RealVectorBounds bounds(axes);
        for (size_t axis = 0; axis < axes; axis++) in >> bounds.low[axis] >> bounds.high[axis];
        const auto bounded = [&](auto made) {
            made->setBounds(bounds);
            return made;
        };
        if (kind == "euclidean") space = bounded(std::make_shared<base::RealVectorStateSpace>(axes));
        if (kind == "se2") space = bounded(std::make_shared<base::SE2StateSpace>());
        if (kind == "reeds-shepp") space = bounded(std::make_shared<base::ReedsSheppStateSpace>(radius));
        if (kind == "dubins") space = bounded(std::make_shared<base::DubinsStateSpace>(radius));
        if (kind == "se3") space = bounded(std::make_shared<base::SE3StateSpace>());
        if (kind == "rotation") space = std::make_shared<base::SO3StateSpace>();
        length = axes + (kind == "euclidean" ? 0 : axes == 2 ? 1 : 4);
        space->setup();
    }

    Part read_part(std::istream &in) {
        std::string shape;
        in >> shape;
        const fcl::Vector3d offset = read_vector(in);
        std::shared_ptr<fcl::CollisionGeometryd> geometry;
        if (shape == "ball") {
            geometry = std::make_shared<fcl::Sphered>(read_numbers(in, 1)[0]);
        } else if (shape == "box") {
            geometry = std::make_shared<fcl::Boxd>(read_vector(in));
        } else {
            const Numbers corners = read_numbers(in, 9 * read_count(in));
            const auto began = std::chrono::steady_clock::now();
            const auto model = std::make_shared<fcl::BVHModel<fcl::OBBRSSd>>();
            const auto corner = [&](size_t at) { return fcl::Vector3d(&corners[at]); };
            model->beginModel();
            for (size_t at = 0; at < corners.size(); at += 9) {
                model->addTriangle(corner(at), corner(at + 3), corner(at + 6));
            }
            model->endModel();
            tree_seconds += seconds_since(began);
            geometry = model;
        }
        return {std::make_shared<fcl::CollisionObjectd>(geometry), offset};
    }

    fcl::Transform3d pose_of(const base::State *state) const {
        fcl::Transform3d pose = fcl::Transform3d::Identity();
        const auto turn = [&](const base::SO3StateSpace::StateType &q) {
            pose.linear() = Eigen::Quaterniond(q.w, q.x, q.y, q.z).toRotationMatrix();
        };
        switch (space->getType()) {
        case base::STATE_SPACE_SO3:
            turn(*state->as<base::SO3StateSpace::StateType>());
            break;
        case base::STATE_SPACE_DUBINS:
        case base::STATE_SPACE_REEDS_SHEPP:
        case base::STATE_SPACE_SE2: {
            const auto *own = state->as<base::SE2StateSpace::StateType>();
            pose.translation() << own->getX(), own->getY(), 0;
            pose.linear() = Eigen::AngleAxisd(own->getYaw(), fcl::Vector3d::UnitZ()).matrix();
            break;
        }
        case base::STATE_SPACE_SE3: {
            const auto *own = state->as<base::SE3StateSpace::StateType>();
            pose.translation() << own->getX(), own->getY(), own->getZ();
            turn(own->rotation());
            break;
        }
        default:
            std::copy_n(state->as<base::RealVectorStateSpace::StateType>()->values, length,
                        pose.translation().data());
        }
        return pose;
    }
};

void solve(Problem &problem, double limit) {
    ompl::geometric::SimpleSetup setup(problem.space);
    setup.setStateValidityChecker([&](const base::State *state) { return problem.is_free(state); });
    base::ScopedState<> start(problem.space), goal(problem.space);
    start = problem.start;
    goal = problem.goal;
    start.enforceBounds();
    goal.enforceBounds();
    setup.setStartAndGoalStates(start, goal);
    const auto planner = std::make_shared<ompl::geometric::RRTConnect>(setup.getSpaceInformation());
    setup.setPlanner(planner);
    setup.setup();
    // Given a number of seconds, OMPL would start a thread to watch the clock.
    const auto is_late = base::timedPlannerTerminationCondition(ompl::time::seconds(limit));
    auto began = std::chrono::steady_clock::now();
    const bool is_solved = planner->solve(is_late) == base::PlannerStatus::EXACT_SOLUTION;
    std::cout << "{\"tree_seconds\": " << problem.tree_seconds << ", \"seconds\": " << seconds_since(began);
    if (is_solved) {
        began = std::chrono::steady_clock::now();
        setup.simplifySolution();
        std::cout << ", \"simplify_seconds\": " << seconds_since(began);
        std::vector<Numbers> path;
        for (const base::State *state : setup.getSolutionPath().getStates()) {
            problem.space->copyToReals(path.emplace_back(), state);
        }
        // OMPL measures a rotation alone by half its angle, and cellgraph by the whole.
        const double factor = problem.space->getType() == base::STATE_SPACE_SO3 ? 2 : 1;
        std::cout << ", \"length\": " << factor * setup.getSolutionPath().length()
                  << ", \"collides\": " << (problem.collides_finely(path) ? "true" : "false");
    }
    std::cout << "}" << std::endl;
}

int main(int count, char **arguments) {
    const std::vector<std::string> words(arguments, arguments + count);
    ompl::msg::setLogLevel(ompl::msg::LOG_NONE);
    const bool solves = words.at(2) == "solve";
    if (solves) ompl::RNG::setSeed(std::stoi(words.at(3)));
    std::ifstream file(words.at(1));
    Problem problem(file);
    std::cout.precision(17);
    if (solves) {
        solve(problem, std::stod(words.at(4)));
        return 0;
    }
    std::ifstream paths(words.at(3));
    for (size_t states; paths >> states;) {
        std::vector<Numbers> path;
        while (path.size() < states) path.push_back(read_numbers(paths, problem.state_length()));
        base::ScopedState<> first(problem.space), last(problem.space);
        first = path.front();
        last = path.back();
        std::cout << (words.at(2) == "measure" ? first.distance(last) : problem.collides_finely(path)) << "\n";
    }
}
