using Pilm.Methods;

namespace Pilm.Model;

/// <summary>What a user wants solved, in a form that can be stored and sent.</summary>
internal abstract class Job
{
    /// <summary>Names the reader of what <see cref="Write"/> writes.</summary>
    public abstract string Format { get; }

    public abstract void Write(Stream stream);

    /// <summary>The same job always poses the same problem, with its variables in the same order.</summary>
    /// <param name="settings">The run's settings.</param>
    /// <param name="jobState">What <see cref="Review"/> last returned; empty at first.</param>
    public abstract Problem Pose(RunSettings settings, double[] jobState);

    /// <summary>Looks at a converged state. Returns a new job state if the problem should be posed and solved again.</summary>
    public virtual double[]? Review(RunSettings settings, SolverState state) => null;
}
