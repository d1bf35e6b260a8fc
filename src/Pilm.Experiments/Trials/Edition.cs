namespace Pilm.Experiments.Trials;

/// <summary>The form in which a study runs the papers' methods. Cells and trials store these by name.</summary>
internal enum Edition
{
    /// <summary>As published, and PILM on a plain cut. Only a study that an earlier release began has it.</summary>
    Earlier,

    /// <summary>As published.</summary>
    Published,

    /// <summary>IGN is damped, and the clique tree and StableML have a lifted start.</summary>
    Revised,
}
