<!-- Plan once a second, and follow the latest path. A boat cannot spin or back away, so there is
     no recovery: if either step fails, she stops and the goal is aborted. -->
<root BTCPP_format="4" main_tree_to_execute="Sail">
  <BehaviorTree ID="Sail">
    <PipelineSequence>
      <RateController hz="1.0">
        <!-- Without this, she would keep to her last path if the planner hung. -->
        <Timeout msec="10000">
          <ComputePathToPose goal="{goal}" path="{path}" error_code_id="{compute_path_error_code}"/>
        </Timeout>
      </RateController>
      <FollowPath path="{path}" controller_id="FollowPath" goal_checker_id="goal_checker"
                  progress_checker_id="progress_checker" error_code_id="{follow_path_error_code}"/>
    </PipelineSequence>
  </BehaviorTree>
</root>
