using Pilm;
using Pilm.Samples;

// usage: PoseGraph [FILE.g2o]
var graph = new G2oGraph(args is [var path] ? path : Path.Combine(AppContext.BaseDirectory, "loop.g2o"));
Solution solution = graph.Problem.Solve();
Console.WriteLine(solution);
if (!solution.IsUsable)
    return 1;

var (id, last) = graph.Poses.MaxBy(pose => pose.Key);
double[,] covariance = solution.Covariance(last);
Console.WriteLine(
    $"Pose {id} is at {solution[last][0]:0.00} ± {Math.Sqrt(covariance[0, 0]):0.00}, "
        + $"{solution[last][1]:0.00} ± {Math.Sqrt(covariance[1, 1]):0.00}."
);
return 0;
