using Pilm.Jobs;
using Pilm.Model;
using Pilm.Model.Derivatives;

namespace Pilm.UserProblems;

/// <summary>A batch, with what its terms are called: "Residual 12 (Decay)" is the thirteenth one added.</summary>
internal sealed record NamedBatch(TermBatch Terms, TermRole Role, string Type, int[] Numbers)
{
    /// <summary>Whether its terms hold all their data themselves, and refer to none.</summary>
    public required bool IsPlain { get; init; }

    public string Describe(TermFault fault) => $"{Role} {Numbers[fault.Term]} ({Type}) {fault.Description}.";
}

internal enum TermRole
{
    Residual,
    Constraint,
}

/// <summary>A user's problem as it stood when solving began.</summary>
internal sealed record PosedProblem(object Source, Problem Problem, ProgramJob Job, NamedBatch[] Batches)
{
    /// <exception cref="ArgumentException">The variable is none of these.</exception>
    public int IndexOf(Variable variable) =>
        variable?.Owner == Source && variable.Index < Problem.VariableCount
            ? variable.Index
            : throw new ArgumentException(
                "The variable was not part of the problem that was solved.",
                nameof(variable)
            );

    /// <summary>A copy of one variable's part of all values.</summary>
    public double[] ValuesOf(Variable variable, double[] all) =>
        Values.Gather(all, Problem.Offset, [IndexOf(variable)]);

    /// <summary>A sentence for each fault that is found.</summary>
    public IEnumerable<string> Describe(Func<TermBatch, IEnumerable<TermFault>> find, TermRole? only = null) =>
        Batches
            .Where(batch => only is null || batch.Role == only)
            .SelectMany(batch => find(batch.Terms).Select(batch.Describe));
}
