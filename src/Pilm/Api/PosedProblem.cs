using Pilm.Model;
using Pilm.Model.Derivatives;

namespace Pilm.Api;

/// <summary>A batch, with what its terms are called: "Residual 12 (Decay)" is the thirteenth one added.</summary>
internal sealed record NamedBatch(TermBatch Terms, TermRole Role, string Type, int[] Numbers)
{
    public string Describe(TermFault fault) => $"{Role} {Numbers[fault.Term]} ({Type}) {fault.Description}.";
}

internal enum TermRole
{
    Residual,
    Constraint,
}

/// <summary>A <see cref="LeastSquaresProblem"/> as it stood when solving began.</summary>
internal sealed record PosedProblem(LeastSquaresProblem Source, Problem Problem, NamedBatch[] Batches)
{
    public Job Job => new ProblemJob(Problem);

    /// <exception cref="ArgumentException">An option is wrong, or the problem is too large for the method.</exception>
    public RunSettings SettingsFor(SolverOptions options, bool onCluster)
    {
        try
        {
            RunSettings settings = options.ToSettings(Problem, onCluster);
            Solver.CheckSize(Job, settings);
            return settings;
        }
        catch (InputException refusal)
        {
            throw new ArgumentException(refusal.Message, nameof(options), refusal);
        }
    }

    /// <summary>A sentence for each fault that is found.</summary>
    public IEnumerable<string> Describe(Func<TermBatch, IEnumerable<TermFault>> find, TermRole? only = null) =>
        Batches
            .Where(batch => only is null || batch.Role == only)
            .SelectMany(batch => find(batch.Terms).Select(batch.Describe));
}
